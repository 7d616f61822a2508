package dev.greenlock.spi;

/**
 * Hands http-01 answers to a web server that receives port 80 in the application's place. A bean replaces
 * {@code greenlock.http.webroot}; the application goes on answering too. Test one by extending
 * {@code HttpChallengePublisherContract}.
 *
 * <p>Tokens hold only {@code [A-Za-z0-9_-]}. Calls come from several threads at once.
 */
public interface HttpChallengePublisher {

    /**
     * Returns once {@code http://<name>/.well-known/acme-challenge/<token>} answers with exactly
     * {@code keyAuthorization}. Publishing the same token again is no error.
     */
    void publish(String name, String token, String keyAuthorization);

    /** Stops answering for this token alone. Called after failures too, so an unknown token is no error. */
    void withdraw(String name, String token);
}
