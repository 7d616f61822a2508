package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/** An HTTP/1.1 request or response, held whole. */
final class ProxyMessage {

    private final String startLine;
    private final List<String> headers;
    private final byte[] body;

    ProxyMessage(String startLine, List<String> headers, byte[] body) {
        this.startLine = startLine;
        this.headers = headers;
        this.body = body;
    }

    /** An answer to HEAD has no body, whatever its headers say. */
    static ProxyMessage read(InputStream in, boolean answersHead) throws IOException {
        String startLine = line(in);
        List<String> headers = new ArrayList<>();
        int length = 0;
        boolean chunked = false;
        for (String header = line(in); !header.isEmpty(); header = line(in)) {
            String[] parts = header.split(":", 2);
            if (parts[0].equalsIgnoreCase("Content-Length")) {
                length = Integer.parseInt(parts[1].trim());
            } else if (parts[0].equalsIgnoreCase("Transfer-Encoding")) {
                chunked = true;
            } else if (!parts[0].equalsIgnoreCase("Connection")) {
                headers.add(header);
            }
        }
        byte[] body = answersHead ? new byte[0] : chunked ? chunks(in) : bytes(in, length);
        return new ProxyMessage(startLine, headers, body);
    }

    boolean isHead() {
        return startLine.startsWith("HEAD ");
    }

    String path() {
        return startLine.split(" ", 3)[1];
    }

    int status() {
        return Integer.parseInt(startLine.split(" ", 3)[1]);
    }

    /** In one write, so that no part waits for the acknowledgement of another. */
    void write(OutputStream out, boolean answersHead) throws IOException {
        StringBuilder head = new StringBuilder(startLine).append("\r\n");
        headers.forEach(header -> head.append(header).append("\r\n"));
        head.append("Content-Length: ").append(body.length).append("\r\n\r\n");
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        all.writeBytes(head.toString().getBytes(ISO_8859_1));
        if (!answersHead) {
            all.writeBytes(body);
        }
        all.writeTo(out);
        out.flush();
    }

    private static byte[] chunks(InputStream in) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        int size;
        do {
            size = Integer.parseInt(line(in), 16);
            body.writeBytes(bytes(in, size));
            line(in);
        } while (size > 0);
        return body.toByteArray();
    }

    private static byte[] bytes(InputStream in, int length) throws IOException {
        byte[] bytes = in.readNBytes(length);
        if (bytes.length < length) {
            throw new EOFException();
        }
        return bytes;
    }

    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        return line.toString().stripTrailing();
    }
}
