package dev.greenlock.internal.http;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.regex.Pattern;

/**
 * Answers http-01 challenges. The server calls it ahead of the servlet context, so no context path, filter, interceptor
 * or security rule of the application stands between it and the CA.
 */
public final class AcmeChallengeController {

    private static final String PATH = "/.well-known/acme-challenge/";
    private static final Pattern TOKEN = Pattern.compile("[A-Za-z0-9_-]{1,256}");

    private final HttpChallenges answers;

    public AcmeChallengeController(HttpChallenges answers) {
        this.answers = answers;
    }

    public boolean handles(HttpServletRequest request) {
        String path = request.getRequestURI();
        return path != null && path.startsWith(PATH);
    }

    public void answer(HttpServletRequest request, HttpServletResponse response) throws IOException {
        if (!request.getMethod().equals("GET") && !request.getMethod().equals("HEAD")) {
            response.setHeader("Allow", "GET, HEAD");
            TextResponses.text(
                    response, HttpServletResponse.SC_METHOD_NOT_ALLOWED, "Challenges are fetched with GET.\n");
            return;
        }
        String token = request.getRequestURI().substring(PATH.length());
        String answer = TOKEN.matcher(token).matches() ? answers.find(token) : null;
        if (answer == null) {
            TextResponses.text(response, HttpServletResponse.SC_NOT_FOUND, "No such challenge is pending.\n");
        } else {
            TextResponses.text(response, HttpServletResponse.SC_OK, answer);
        }
    }
}
