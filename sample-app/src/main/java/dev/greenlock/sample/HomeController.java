package dev.greenlock.sample;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Greenlock;
import dev.greenlock.SiteStatus;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.support.ServletUriComponentsBuilder;
import org.springframework.web.servlet.view.RedirectView;

/** The page, its form, and a plain-text answer for curl. The template escapes every value. */
@Controller
class HomeController {

    record Link(String host, String url) {}

    private final Clock clock = Clock.systemUTC();
    private final Greenlock greenlock;
    private final Tenants tenants;
    private final PretendDns dns;
    private final RecentEvents events;

    HomeController(Greenlock greenlock, Tenants tenants, PretendDns dns, RecentEvents events) {
        this.greenlock = greenlock;
        this.tenants = tenants;
        this.dns = dns;
        this.events = events;
    }

    @GetMapping("/")
    ModelAndView home(HttpServletRequest request, @RequestParam(defaultValue = "") String added) {
        ModelAndView page = page(request);
        return tenants.isOpen() && tenants.contains(added) ? page.addObject("added", link(request, added)) : page;
    }

    @PostMapping("/")
    ModelAndView addTenant(
            HttpServletRequest request,
            @RequestParam(defaultValue = "") String name,
            @RequestParam(defaultValue = "false") boolean withoutDns) {
        if (isFromAnotherSite(request)) {
            return refuse(request, HttpStatus.FORBIDDEN, "", "Another site sent that form. Use the one on this page.");
        }
        try {
            String host = tenants.add(name);
            if (withoutDns) {
                dns.withhold(host);
                greenlock.announce(host).join();
                return new ModelAndView(DomainController.pageOf(host));
            }
            RedirectView next = new RedirectView("/?added=" + host, true);
            next.setStatusCode(HttpStatus.SEE_OTHER);
            return new ModelAndView(next);
        } catch (Tenants.Refused e) {
            HttpStatus status = tenants.isOpen() ? HttpStatus.BAD_REQUEST : HttpStatus.FORBIDDEN;
            return refuse(request, status, name, String.valueOf(e.getMessage()));
        }
    }

    @GetMapping(path = "/certificate", produces = MediaType.TEXT_PLAIN_VALUE)
    ResponseEntity<String> certificate(HttpServletRequest request) {
        return siteOf(request)
                .flatMap(SiteStatus::certificate)
                .map(certificate -> ResponseEntity.ok("%s has certificate %s from %s, valid until %s.\n"
                        .formatted(
                                host(request),
                                certificate.serialNumber(),
                                certificate.issuer(),
                                TimeText.format(certificate.notAfter()))))
                .orElseGet(() -> ResponseEntity.status(HttpStatus.NOT_FOUND).body("This name has no certificate.\n"));
    }

    private ModelAndView refuse(HttpServletRequest request, HttpStatus status, String typed, String message) {
        ModelAndView page = page(request).addObject("typed", typed).addObject("error", message);
        page.setStatus(status);
        return page;
    }

    private ModelAndView page(HttpServletRequest request) {
        ModelAndView page = new ModelAndView("home")
                .addObject("host", host(request))
                .addObject("open", tenants.isOpen())
                .addObject("typed", "");
        Optional<SiteStatus> site = siteOf(request);
        site.ifPresent(found -> found.certificate().ifPresent(certificate -> describe(page, found, certificate)));

        if (tenants.isOpen()) {
            List<Link> links =
                    tenants.all().stream().map(host -> link(request, host)).toList();
            return page.addObject("tenants", links).addObject("events", events.newestFirst());
        }
        // Strangers learn nothing of other tenants, nor what a failure says about the server.
        String subject = site.map(SiteStatus::subject).orElse("");
        List<RecentEvents.Entry> own = events.newestFirst().stream()
                .filter(event -> event.name().equals(subject) && !event.kind().equals("Failed"))
                .toList();
        return page.addObject("events", own);
    }

    private void describe(ModelAndView page, SiteStatus site, CertificateInfo certificate) {
        page.addObject("certificate", certificate)
                .addObject("onDemand", site.origin() == SiteStatus.Origin.ON_DEMAND)
                .addObject(
                        "lifetime",
                        LifetimeBar.of(
                                certificate.notBefore(),
                                certificate.notAfter(),
                                site.renewAt().orElse(null),
                                clock.instant()));
    }

    /** Reads every site, which suits a sample's few. */
    private Optional<SiteStatus> siteOf(HttpServletRequest request) {
        String host = host(request);
        List<SiteStatus> sites = greenlock.status();
        return withName(sites, host).or(() -> withName(sites, host.replaceFirst("^[^.]+", "*")));
    }

    private static Optional<SiteStatus> withName(List<SiteStatus> sites, String name) {
        return sites.stream().filter(site -> site.names().contains(name)).findFirst();
    }

    private static String host(HttpServletRequest request) {
        return request.getServerName().toLowerCase(Locale.ROOT);
    }

    /** Otherwise any site open in the same browser could submit a form. */
    static boolean isFromAnotherSite(HttpServletRequest request) {
        String from = request.getHeader("Sec-Fetch-Site");
        return from != null && !from.equals("same-origin");
    }

    static Link link(HttpServletRequest request, String host) {
        return new Link(
                host,
                ServletUriComponentsBuilder.fromContextPath(request)
                        .host(host)
                        .path("/")
                        .toUriString());
    }
}
