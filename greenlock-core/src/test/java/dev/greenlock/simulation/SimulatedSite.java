package dev.greenlock.simulation;

import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** @param firstDay the day on which it is configured, added or first visited */
record SimulatedSite(Site site, Origin origin, int firstDay) {

    private static final List<Origin> ORIGINS = List.of(Origin.CONFIGURED, Origin.ADDED, Origin.ON_DEMAND);

    /**
     * Most sites arrive in the course of the year. On one day, more of them arrive under one domain than Let's Encrypt
     * takes in a week.
     */
    static List<SimulatedSite> population(Random random, int rushDay) {
        List<SimulatedSite> sites = new ArrayList<>();
        for (Origin origin : ORIGINS) {
            sites.add(of("short" + sites.size() + ".test", "shortlived", origin, 0));
        }
        for (int i = 0; i < 137; i++) {
            Origin origin = i < 12 ? Origin.CONFIGURED : ORIGINS.get(1 + i % 2);
            String profile = i % 5 == 0 ? "tlsserver" : "classic";
            sites.add(of("site" + i + ".test", profile, origin, i < 24 ? 0 : random.nextInt(340)));
        }
        for (int i = 0; i < 60; i++) {
            sites.add(of("tenant" + i + ".rush.test", "classic", ORIGINS.get(1 + i % 2), rushDay));
        }
        return sites;
    }

    private static SimulatedSite of(String name, String profile, Origin origin, int firstDay) {
        return new SimulatedSite(Site.builder(name).profile(profile).build(), origin, firstDay);
    }

    String name() {
        return site.subject();
    }
}
