package dev.greenlock.localca;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The start line and headers of an HTTP/1.1 request or response, whose body is still on the stream. */
record HttpMessage(List<String> startLine, Map<String, String> headers) {

    private static final int MAX_LINE = 8192;
    private static final int MAX_HEADERS = 100;

    static HttpMessage read(InputStream in) throws IOException {
        List<String> startLine = List.of(line(in).split(" ", 3));
        if (startLine.size() < 2) {
            throw new ProtocolException("not HTTP");
        }
        Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        int count = 0;
        for (String line = line(in); !line.isEmpty(); line = line(in)) {
            int colon = line.indexOf(':');
            if (colon < 1 || ++count > MAX_HEADERS) {
                throw new ProtocolException("bad or too many headers");
            }
            headers.put(line.substring(0, colon), line.substring(colon + 1).strip());
        }
        return new HttpMessage(startLine, headers);
    }

    String header(String name) {
        return headers.getOrDefault(name, "");
    }

    /** Reads the body. With no stated length, a response lasts to the end of the stream and a request has none. */
    byte[] body(InputStream in, int limit) throws IOException {
        if (header("Transfer-Encoding").equalsIgnoreCase("chunked")) {
            return chunks(in, limit);
        }
        if (headers.containsKey("Content-Length")) {
            return exactly(in, header("Content-Length"), 10, limit);
        }
        byte[] body = in.readNBytes(startLine.get(0).startsWith("HTTP/") ? limit + 1 : 0);
        if (body.length > limit) {
            throw new ProtocolException("the body is too long");
        }
        return body;
    }

    private static byte[] chunks(InputStream in, int limit) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        while (true) {
            byte[] chunk = exactly(in, line(in).split(";", 2)[0].strip(), 16, limit - body.size());
            body.write(chunk);
            if (!line(in).isEmpty()) {
                throw new ProtocolException("bad chunk");
            }
            if (chunk.length == 0) {
                return body.toByteArray();
            }
        }
    }

    private static byte[] exactly(InputStream in, String size, int radix, int limit) throws IOException {
        long length;
        try {
            length = Long.parseLong(size, radix);
        } catch (NumberFormatException e) {
            length = -1;
        }
        if (length < 0 || length > limit) {
            throw new ProtocolException(length < 0 ? "bad length" : "the body is too long");
        }
        byte[] bytes = new byte[(int) length];
        new DataInputStream(in).readFully(bytes);
        return bytes;
    }

    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException("the connection was closed");
            }
            if (line.length() == MAX_LINE) {
                throw new ProtocolException("a line is too long");
            }
            line.append((char) next);
        }
        return line.toString().stripTrailing();
    }
}
