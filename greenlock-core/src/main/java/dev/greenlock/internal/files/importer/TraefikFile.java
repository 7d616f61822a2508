package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.TextDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/** Traefik's {@code acme.json}: for each resolver, an account and its certificates. Go ignores the case of members. */
final class TraefikFile {

    private static final String NAME = "acme.json";
    private static final Pattern SIGN = Pattern.compile("(?i)\"(Account|Certificates)\"\\s*:");

    private final Path file;
    private final TargetCa ca;
    private final List<SourceAccount> accounts = new ArrayList<>();
    private final List<Lineage> lineages = new ArrayList<>();

    private TraefikFile(Path file, TargetCa ca) {
        this.file = file;
        this.ca = ca;
    }

    /** The file may have any name, and Greenlock's are JSON too. */
    static boolean isOne(Path file) {
        if (SourceFiles.name(file).equals(NAME)) {
            return true;
        }
        String text = text(file);
        return SIGN.matcher(text).find() && !text.contains("\"sites\"");
    }

    /** Takes the file, or a folder that may hold it. */
    static Source read(Path given, TargetCa ca) {
        TraefikFile traefik = new TraefikFile(Files.isDirectory(given) ? given.resolve(NAME) : given, ca);
        if (SourceFiles.exists(traefik.file)) {
            traefik.readResolvers();
        }
        return new Source("Traefik", "Traefik's storage", traefik.accounts, traefik.lineages);
    }

    private static String text(Path file) {
        return TextDecoder.decode(SourceFiles.at(file).read(TextDecoder.MAX_BYTES));
    }

    private void readResolvers() {
        try {
            JsonValue root = JsonValue.parse(text(file));
            // Traefik 1 has no resolvers.
            if (root.getIgnoringCase("Certificates").isList()) {
                readResolver("", root);
            } else {
                root.members().forEach(this::readResolver);
            }
        } catch (JsonValue.Mistake e) {
            throw SourceFiles.at(file).problem(e.getMessage(), "Stop Traefik, and copy the file again.");
        }
        if (accounts.isEmpty() && lineages.isEmpty()) {
            throw SourceFiles.at(file)
                    .problem("it holds no account and no certificate", "Name the storage of Traefik's resolver.");
        }
    }

    /** The file does not name the CA; only the account's URL tells. */
    private void readResolver(String name, JsonValue resolver) {
        JsonValue account = resolver.getIgnoringCase("Account");
        String url =
                account.getIgnoringCase("Registration").getIgnoringCase("uri").text();
        Set<String> origins = Set.of();
        if (url != null && !url.isBlank()) {
            origins = Set.of(ca.originByHost(url));
            accounts.add(new SourceAccount(
                    name,
                    "of " + Printable.quote(name) + " in " + SourceFiles.shown(file),
                    ca.originByHost(url),
                    SourceAccount.keyIn(embedded("its key", account.getIgnoringCase("PrivateKey"))),
                    url.strip(),
                    account.getIgnoringCase("Email").text()));
        }
        for (JsonValue entry : resolver.getIgnoringCase("Certificates").items()) {
            String subject = Objects.requireNonNullElse(
                    entry.getIgnoringCase("domain").getIgnoringCase("main").text(), "");
            Lineage.Location location = new Lineage.Location(
                    SourceFiles.shown(file) + " (" + Printable.quote(subject) + ")",
                    subject,
                    embedded("its key", entry.getIgnoringCase("key")),
                    List.of(embedded("its chain", entry.getIgnoringCase("certificate"))),
                    List.of());
            lineages.add(new Lineage(location, new Lineage.Renewal(origins, name), ca));
        }
    }

    /** What is not Base64 is passed on as it is, so that it spoils one entry and not the file. */
    private static FileLocation embedded(String shown, JsonValue value) {
        String text = Objects.requireNonNullElse(value.text(), "");
        byte[] content;
        try {
            content = Base64.getDecoder().decode(text.replaceAll("[\\s\\h]", ""));
        } catch (IllegalArgumentException e) {
            content = text.getBytes(StandardCharsets.UTF_8);
        }
        return FileLocation.embedded(Importer.PROPERTY, shown, content);
    }
}
