package dev.greenlock.internal.proxy;

import static dev.greenlock.testing.ProxyHeaderBytes.join;
import static dev.greenlock.testing.ProxyHeaderBytes.v1;
import static dev.greenlock.testing.ProxyHeaderBytes.v2;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.proxy.ProxyDecision.Header;
import dev.greenlock.internal.proxy.ProxyDecision.Status;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Clock;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class ProxyHeadersTest {

    private static final ProxyProtocol PROTOCOL = new ProxyProtocol(List.of("10.0.0.0/8"), Clock.systemUTC());
    private static final InetSocketAddress BALANCER = new InetSocketAddress("10.1.2.3", 40_000);
    private static final InetSocketAddress STRANGER = new InetSocketAddress("11.1.2.3", 40_000);

    @Property(seed = "1", tries = 500)
    void howeverAHeaderIsCutItIsIncompleteUntilItsLastByteAndThenReadRight(
            @ForAll @Size(max = 40) byte[] following,
            @ForAll @IntRange(min = 1, max = 200) int longestPacket,
            @ForAll @IntRange(max = 9) int offset,
            @ForAll long seed)
            throws UnknownHostException {
        Random random = new Random(seed);
        Sample sample = Sample.of(random);
        byte[] wire = join(new byte[offset], sample.bytes(), following);
        ByteBuffer received = ByteBuffer.wrap(wire.clone(), offset, 0).order(ByteOrder.LITTLE_ENDIAN);

        while (received.remaining() < sample.bytes().length) {
            assertThat(PROTOCOL.read(received, BALANCER)).isEqualTo(Status.INCOMPLETE);
            received.limit(Math.min(wire.length, received.limit() + 1 + random.nextInt(longestPacket)));
        }
        int limit = received.limit();

        assertThat(PROTOCOL.read(received, BALANCER)).isEqualTo(sample.header());
        assertThat(received.position()).isEqualTo(offset);
        assertThat(received.limit()).isEqualTo(limit);
        assertThat(received.array()).isEqualTo(wire);
    }

    @Property(seed = "2", tries = 2000)
    void aDamagedHeaderGetsOneVerdictWhetherItComesAtOnceOrByteByByte(
            @ForAll @IntRange(min = 1, max = 4) int damages, @ForAll long seed) throws UnknownHostException {
        Random random = new Random(seed);
        byte[] header = Sample.of(random).bytes();
        for (int i = 0; i < damages; i++) {
            header[random.nextInt(Math.min(header.length, 107))] = (byte) random.nextInt();
        }
        byte[] wire = Arrays.copyOf(header, ProxyProtocol.MAX_BYTES);
        ProxyDecision early = Status.INCOMPLETE;
        for (int length = 0; early == Status.INCOMPLETE && length <= wire.length; length++) {
            early = PROTOCOL.read(ByteBuffer.wrap(wire, 0, length), BALANCER);
        }

        assertThat(early).isNotEqualTo(Status.INCOMPLETE).isEqualTo(PROTOCOL.read(ByteBuffer.wrap(wire), BALANCER));
    }

    @Property(seed = "3", tries = 200)
    void aStrangerIsRefusedAsSoonAsItsSignatureIsWhole(@ForAll long seed) throws UnknownHostException {
        byte[] wire = Sample.of(new Random(seed)).bytes();
        int signature = wire[0] == 'P' ? 6 : 12;

        for (int length = 0; length <= wire.length; length++) {
            assertThat(PROTOCOL.read(ByteBuffer.wrap(wire, 0, length), STRANGER))
                    .isEqualTo(length < signature ? Status.INCOMPLETE : Status.REFUSED);
        }
    }

    @Property(seed = "4")
    void randomBytesAreTheClientsOwn(@ForAll @Size(min = 12, max = 300) byte[] junk) {
        assertThat(PROTOCOL.read(ByteBuffer.wrap(junk), BALANCER)).isEqualTo(Status.ABSENT);
    }

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Sample(Header header, byte[] bytes) {

        static Sample of(Random random) throws UnknownHostException {
            int size = random.nextBoolean() ? 4 : 16;
            InetSocketAddress source = endpoint(random, size);
            InetSocketAddress destination = endpoint(random, size);
            byte[][] values = new byte[random.nextInt(4)][];
            Arrays.setAll(values, i -> randomBytes(random, random.nextInt(300)));
            byte[] wire = random.nextBoolean() ? v1(source, destination) : v2(source, destination, values);
            return new Sample(new Header(wire.length, source, destination), wire);
        }

        private static InetSocketAddress endpoint(Random random, int size) throws UnknownHostException {
            return new InetSocketAddress(InetAddress.getByAddress(randomBytes(random, size)), random.nextInt(65_536));
        }

        private static byte[] randomBytes(Random random, int size) {
            byte[] bytes = new byte[size];
            random.nextBytes(bytes);
            return bytes;
        }
    }
}
