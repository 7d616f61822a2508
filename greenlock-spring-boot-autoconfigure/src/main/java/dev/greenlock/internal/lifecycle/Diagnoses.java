package dev.greenlock.internal.lifecycle;

import dev.greenlock.Diagnosis;
import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.util.List;

/** Diagnoses a name with the settings that an order for it would have. */
final class Diagnoses {

    private final Sites sites;
    private final InService inService;
    private final SiteRules rules;
    private final Preflight preflight;
    private final Diagnoser diagnoser;
    private final Authority authority;

    Diagnoses(
            Sites sites,
            InService inService,
            SiteRules rules,
            Preflight preflight,
            Diagnoser diagnoser,
            Authority authority) {
        this.sites = sites;
        this.inService = inService;
        this.rules = rules;
        this.preflight = preflight;
        this.diagnoser = diagnoser;
        this.authority = authority;
    }

    Diagnosis of(String input) {
        String name;
        try {
            name = Names.normalize(input);
        } catch (IllegalArgumentException e) {
            return Diagnoser.invalid(Printable.line(input), Printable.cause(e));
        }
        InService.Entry entry = inService.forName(name);
        Target target = entry != null ? entry.target() : sites.covering(name);
        if (target == null) {
            target = rules.complete(Site.of(name), Origin.ON_DEMAND, name);
        }
        return diagnoser.diagnose(preflight.request(name, target, caaIdentities()));
    }

    private List<String> caaIdentities() {
        try {
            return authority.client().directory().caaIdentities();
        } catch (GreenlockException caIsDown) {
            return List.of();
        }
    }
}
