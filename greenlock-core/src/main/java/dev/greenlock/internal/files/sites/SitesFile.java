package dev.greenlock.internal.files.sites;

import dev.greenlock.Site;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.FileWatch;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.TextDecoder;
import dev.greenlock.internal.support.SettingException;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The watched list of sites. Creating one reads the file, and throws if it will not do. */
public final class SitesFile {

    public static final String PROPERTY = "greenlock.sites-file";

    private static final Log log = LogFactory.getLog(SitesFile.class);

    private final FileLocation file;

    /** Null once the watch has it. */
    private byte @Nullable [] first;

    private volatile GreenlockConfig config;
    private Map<DnsModule, String> defined = Map.of();
    private Set<String> loggedNotes = Set.of();

    public SitesFile(String location) {
        file = FileLocation.of(PROPERTY, location);
        byte[] content = file.read(TextDecoder.MAX_BYTES);
        config = parse(content);
        first = content;
    }

    /** The last good list, without DNS providers. */
    public List<Site> sites() {
        return config.sites().stream().map(SiteEntry::site).toList();
    }

    /**
     * Passes the sites on now, and returns the watch that passes on each good edit.
     *
     * @param serve takes the whole list, or throws {@link SettingException} and keeps the one it has
     * @param served runs once an edit shows in {@link #sites()}
     */
    public FileWatch start(
            DnsProviders providers, URI ca, Consumer<List<Site>> serve, Runnable served, Consumer<String> report) {
        apply(config, providers, ca, serve);
        List<byte[]> inService = List.of(Objects.requireNonNull(first));
        first = null;
        return new FileWatch(
                List.of(file),
                TextDecoder.MAX_BYTES,
                inService,
                contents -> {
                    apply(parse(contents.get(0)), providers, ca, serve);
                    served.run();
                },
                problem -> report.accept(
                        problem.replaceFirst("^" + PROPERTY + ": ", "") + " The last good list stays in service."));
    }

    private GreenlockConfig parse(byte[] content) {
        try {
            return GreenlockConfig.parse(content);
        } catch (JsonValue.Mistake e) {
            throw file.problem(e.getMessage(), "Correct the file.");
        }
    }

    private void apply(GreenlockConfig next, DnsProviders providers, URI ca, Consumer<List<Site>> serve) {
        Map<DnsModule, String> names = new HashMap<>();
        // A module that stays keeps its name, or all its sites would count as changed when the first of them goes.
        for (SiteEntry entry : next.sites()) {
            if (entry.dns() != null && defined.containsKey(entry.dns())) {
                names.put(entry.dns(), defined.get(entry.dns()));
            }
        }
        Set<String> kept = Set.copyOf(names.values());
        try {
            List<Site> sites = new ArrayList<>();
            for (SiteEntry entry : next.sites()) {
                DnsModule dns = entry.dns();
                Site site = entry.site();
                sites.add(
                        dns == null
                                ? site
                                : SiteEntry.copy(site, site.names())
                                        .dnsProvider(names.computeIfAbsent(
                                                dns, unused -> define(dns, site.subject(), kept, providers)))
                                        .build());
            }
            serve(sites, serve);
        } catch (RuntimeException e) {
            // The old list stays, and so must its credentials.
            defined.forEach((dns, name) -> defineAs(name, dns, providers));
            throw e;
        }
        defined = names;
        config = next;
        log.info(PROPERTY + ": read " + file + "; sites: " + next.sites().size() + ".");
        note(next, ca);
    }

    private void serve(List<Site> sites, Consumer<List<Site>> serve) {
        try {
            serve.accept(sites);
        } catch (SettingException e) {
            throw file.problem(clause(e), e.remedy());
        }
    }

    private String define(DnsModule dns, String subject, Set<String> taken, DnsProviders providers) {
        String name = dns.settings().isEmpty() ? dns.provider() : dns.provider() + " of the sites file for " + subject;
        while (!dns.settings().isEmpty() && taken.contains(name)) {
            name += " (new)";
        }
        try {
            defineAs(name, dns, providers);
            providers.require(name);
            return name;
        } catch (SettingException e) {
            String where = "line " + dns.line() + ": the DNS module " + dns;
            boolean ours = dns.isKnown() || DnsProviders.BUILT_IN.contains(dns.provider());
            throw ours
                    ? file.problem(where + " cannot work: " + clause(e), e.remedy())
                    : file.problem(where + " is unknown", dns.remedyIfUnknown());
        }
    }

    private static void defineAs(String name, DnsModule dns, DnsProviders providers) {
        if (!dns.settings().isEmpty()) {
            providers.define(name, dns.provider(), dns.settings());
        }
    }

    private void note(GreenlockConfig next, URI ca) {
        Set<String> notes = new LinkedHashSet<>(next.notes());
        for (String url :
                next.sites().stream().map(SiteEntry::directoryUrl).distinct().toList()) {
            if (url != null && !CaDirectories.plain(url).equals(CaDirectories.plain(ca.toString()))) {
                notes.add("The directoryUrl " + Printable.quote(url) + " is not used: certificates come from " + ca
                        + ". Set greenlock.acme.server to change that.");
            }
        }
        notes.stream().filter(note -> !loggedNotes.contains(note)).forEach(note -> log.warn(PROPERTY + ": " + note));
        loggedNotes = notes;
    }

    private static String clause(SettingException error) {
        return error.problem().replaceFirst("\\.$", "");
    }
}
