package dev.greenlock.internal.pem;

import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What lies between a BEGIN line and its END line. BouncyCastle's reader is stricter about layout than people are. */
final class PemBlock {

    private static final Pattern MARK = Pattern.compile("-----(BEGIN|END) ([A-Z0-9 #.]{1,60})-----");
    private static final Pattern HEADER = Pattern.compile("(Proc-Type|DEK-Info): *([\\w,-]+)");
    /** White space, no-break spaces, and line ends as they look when copied out of JSON. */
    private static final Pattern FILLER = Pattern.compile("[\\s\\h]+|\\\\[rn]");

    private final String label;
    private final String text;
    private final int start;
    private final int end;

    private PemBlock(String label, String text, int start, int end) {
        this.label = label;
        this.text = text;
        this.start = start;
        this.end = end;
    }

    /** Every block. Text between blocks is ignored; a block that is cut short spoils the whole text. */
    static List<PemBlock> all(String text) {
        List<PemBlock> blocks = new ArrayList<>();
        Matcher mark = MARK.matcher(text);
        int after = 0;
        while (mark.find()) {
            String label = mark.group(2);
            int start = mark.end();
            if (mark.group(1).equals("END")) {
                throw new PemException(describe(label, text, start) + " has an END line but no BEGIN line");
            }
            if (!mark.find() || !mark.group(1).equals("END") || !mark.group(2).equals(label)) {
                throw new PemException(describe(label, text, start) + " has no END line, so it is cut short");
            }
            blocks.add(new PemBlock(label, text, start, mark.start()));
            after = mark.end();
        }
        String last = text.substring(Math.max(after, text.lastIndexOf('\n') + 1));
        if (!last.isEmpty() && ("-----BEGIN ".startsWith(last) || last.startsWith("-----BEGIN "))) {
            throw new PemException("it ends inside a BEGIN line, so it is cut short");
        }
        return blocks;
    }

    String label() {
        return label;
    }

    /** The cipher and IV of OpenSSL's traditional encryption. */
    @Nullable
    String dekInfo() {
        Matcher header = HEADER.matcher(text).region(start, end);
        while (header.find()) {
            if (header.group(1).equals("DEK-Info")) {
                return header.group(2);
            }
        }
        return null;
    }

    byte[] content() {
        String body = text.substring(start, end);
        if (body.indexOf(':') >= 0) {
            body = HEADER.matcher(body).replaceAll("");
        }
        try {
            return Base64.getDecoder().decode(FILLER.matcher(body).replaceAll(""));
        } catch (IllegalArgumentException e) {
            throw new PemException(this + " is not valid Base64");
        }
    }

    /** Where it is; never what it holds. */
    @Override
    public String toString() {
        return describe(label, text, start);
    }

    private static String describe(String label, String text, int offset) {
        long line = 1 + text.chars().limit(offset).filter(c -> c == '\n').count();
        return "the " + label + " block at line " + line;
    }
}
