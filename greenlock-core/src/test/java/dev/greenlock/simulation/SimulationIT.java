package dev.greenlock.simulation;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class SimulationIT {

    private static final long SEED = Long.getLong("simulation.seed", 1);

    @Test
    void aYearOfFaultsCostsNoCertificateAndPassesNoLimit() throws IOException {
        try (Simulation simulation = new Simulation(SEED)) {
            try {
                simulation.run();
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError(
                        "Day " + simulation.day() + ", replay with -Dsimulation.seed=" + SEED + ": " + e.getMessage(),
                        e);
            }
            System.out.println("Seed " + SEED + ": " + simulation.summary());
        }
    }
}
