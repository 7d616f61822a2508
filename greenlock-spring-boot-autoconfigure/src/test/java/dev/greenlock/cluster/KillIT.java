package dev.greenlock.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.pem.Pem;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** Kills {@link VictimMain} with SIGKILL, 25 times in first orders and 25 times in renewals. */
class KillIT {

    private static final long SEED = 20_261_220;
    private static final int KILLS = 25;
    /** About as many writes as an order makes. */
    private static final int STEPS = 13;

    @TempDir
    Path folder;

    @Test
    void afterEachOfFiftyKillsInsideAnOrderTheNextStartHoldsAMatchingKeyAndChain() throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(2);
        try (Series issuance = new Series(false, folder.resolve("issuance"));
                Series renewal = new Series(true, folder.resolve("renewal"))) {
            for (Future<Boolean> done : threads.invokeAll(List.of(issuance, renewal), 10, TimeUnit.MINUTES)) {
                done.get();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    /** One store and its CA, and one start after another on them. */
    private static final class Series implements Callable<Boolean>, AutoCloseable {

        private final boolean renewing;
        private final Path store;
        private final Random random;
        private final int port = FreePorts.next();
        private final LocalCa ca = LocalCa.builder().httpPort(port).start();
        private volatile Process victim;
        private BufferedReader output;
        private String name = "first.test";

        Series(boolean renewing, Path store) {
            this.renewing = renewing;
            this.store = store;
            this.random = new Random(renewing ? SEED : ~SEED);
            ca.faults().reuseAuthorizations(false);
        }

        @Override
        public Boolean call() throws Exception {
            X509Certificate held = start();
            if (renewing) {
                held = finishAnOrder();
            }
            int issuedBefore = ca.issued().size();
            for (int kill = 0; kill < KILLS; kill++) {
                if (held != null && !renewing) {
                    name = "name" + kill + ".test";
                    held = null;
                }
                boolean inSave = kill % 3 == 2;
                order(inSave);
                String step = inSave ? awaitStep("save") : skipSteps(1 + random.nextInt(STEPS));
                LockSupport.parkNanos(random.nextLong(TimeUnit.MILLISECONDS.toNanos(20)));
                kill();

                X509Certificate next = start();
                System.out.println(
                        name + ", killed after " + step + ": " + (Objects.equals(next, held) ? "as before" : "new"));
                List<X509Certificate> possible = new ArrayList<>(
                        ca.issued().subList(issuedBefore, ca.issued().size()));
                assertThat(possible)
                        .as("what a killed order has issued is collected, not ordered again")
                        .hasSizeLessThanOrEqualTo(1);
                if (!step.equals("last")) {
                    possible.add(held);
                }
                assertThat(possible)
                        .as("%s after kill %d at %s", name, kill, step)
                        .contains(next);
                if (!Objects.equals(next, held)) {
                    issuedBefore = ca.issued().size();
                }
                held = next;
            }
            assertThat(finishAnOrder()).isNotEqualTo(held);
            assertThat(store.resolve("damaged")).doesNotExist();
            assertThat(ca.accounts()).hasSize(1);
            return true;
        }

        private X509Certificate finishAnOrder() throws Exception {
            order(false);
            awaitStep("last");
            kill();
            X509Certificate held = start();
            assertThat(held).isNotNull().isEqualTo(ca.issued().get(ca.issued().size() - 1));
            return held;
        }

        /** Returns the certificate that the new process holds, having checked it against its key and the root. */
        private X509Certificate start() throws IOException, GeneralSecurityException {
            // Rather than wait 15 seconds for the dead holder's lease.
            FileSystemUtils.deleteRecursively(store.resolve(".leases"));
            List<String> arguments = List.of(
                    store.toString(), ca.directory().toString(), ca.rootFile().toString(), "" + port, name);
            victim = new ProcessBuilder(Jvms.command(VictimMain.class, arguments))
                    .redirectErrorStream(true)
                    .start();
            output = victim.inputReader(UTF_8);
            String[] words = awaitLine("holds").split(" ");
            if (words.length == 1) {
                return null;
            }
            List<X509Certificate> chain = Pem.certificates(decode(words[2]));
            Signature signature = Signature.getInstance("SHA256withECDSA");
            signature.initSign(Pem.privateKey(decode(words[1])));
            byte[] signed = signature.sign();
            signature.initVerify(chain.get(0).getPublicKey());
            assertThat(signature.verify(signed))
                    .as("the key belongs to the certificate")
                    .isTrue();
            chain.get(0).verify(chain.get(1).getPublicKey());
            chain.get(1).verify(ca.root().getPublicKey());
            return chain.get(0);
        }

        private void order(boolean stayInSave) throws IOException {
            victim.getOutputStream().write((name + " " + stayInSave + "\n").getBytes(UTF_8));
            victim.getOutputStream().flush();
        }

        private String skipSteps(int count) throws IOException {
            String step = "";
            for (int i = 0; i < count && !step.equals("last"); i++) {
                step = awaitLine("step ").substring("step ".length());
            }
            return step;
        }

        private String awaitStep(String step) throws IOException {
            String seen;
            do {
                seen = skipSteps(1);
            } while (!seen.equals(step) && !seen.equals("last"));
            assertThat(seen).isEqualTo(step);
            return step;
        }

        private String awaitLine(String start) throws IOException {
            List<String> skipped = new ArrayList<>();
            for (String line = output.readLine(); line != null; line = output.readLine()) {
                assertThat(line).doesNotStartWith("failed").doesNotStartWith("Exception in");
                if (line.startsWith(start)) {
                    return line;
                }
                skipped.add(line);
            }
            throw new AssertionError("The process ended by itself: " + skipped);
        }

        private void kill() {
            // 128 + SIGKILL
            assertThat(victim.destroyForcibly().onExit().join().exitValue()).isEqualTo(137);
        }

        private static String decode(String word) {
            return new String(Base64.getDecoder().decode(word), UTF_8);
        }

        @Override
        public void close() {
            if (victim != null) {
                victim.destroyForcibly().onExit().join();
            }
            ca.close();
        }
    }
}
