package dev.greenlock.sample;

import dev.greenlock.DomainStatus;
import dev.greenlock.Greenlock;
import dev.greenlock.RenewalQuery;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Locale;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.view.RedirectView;

/** What a customer sees while their domain is set up. The template escapes every value: some are the CA's words. */
@Controller
class DomainController {

    private final Greenlock greenlock;
    private final Tenants tenants;
    private final PretendDns dns;

    DomainController(Greenlock greenlock, Tenants tenants, PretendDns dns) {
        this.greenlock = greenlock;
        this.tenants = tenants;
        this.dns = dns;
    }

    @GetMapping("/domain")
    ModelAndView show(HttpServletRequest request, @RequestParam String name) {
        DomainStatus status = greenlock.status(tenant(name));
        return new ModelAndView("domain")
                .addObject("name", name)
                .addObject(
                        "state",
                        status.state()
                                .name()
                                .toLowerCase(Locale.ROOT)
                                .replace('_', ' ')
                                .replace("dns", "DNS")
                                .replace("caa", "CAA"))
                .addObject("finding", status.finding())
                .addObject("action", status.action().orElse(null))
                .addObject("records", status.records())
                .addObject("next", status.nextAttempt().map(TimeText::format).orElse(null))
                .addObject("live", status.validUntil().isPresent() ? HomeController.link(request, name) : null);
    }

    @PostMapping("/domain")
    RedirectView createRecord(HttpServletRequest request, @RequestParam String name) {
        if (HomeController.isFromAnotherSite(request)) {
            throw new ResponseStatusException(HttpStatus.FORBIDDEN);
        }
        dns.create(tenant(name));
        // Greenlock would notice a real record by itself.
        greenlock.renew(RenewalQuery.of(name));
        return pageOf(name);
    }

    static RedirectView pageOf(String host) {
        RedirectView page = new RedirectView("/domain?name=" + host, true);
        page.setStatusCode(HttpStatus.SEE_OTHER);
        return page;
    }

    /** A real application shows a status only to the customer whose domain it is. */
    private String tenant(String name) {
        if (!tenants.isOpen() || !tenants.contains(name)) {
            throw new ResponseStatusException(HttpStatus.NOT_FOUND);
        }
        return name;
    }
}
