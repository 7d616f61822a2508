package dev.greenlock.internal.tls;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.tls.ClientHelloReader.Status;
import dev.greenlock.testing.Hellos;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.AlphaChars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;
import net.jqwik.api.constraints.WithNull;

@Tag("handshake")
class ClientHelloReaderTest {

    private static final byte[] MESSAGE = Hellos.message("example.com", List.of("h2", "http/1.1"));
    private static final String NAME_A = "0000 0006 0004 00 0001 61";

    @Property(seed = "1", tries = 150)
    void howeverAHelloIsCutItIsIncompleteUntilItsLastByteAndThenReadRight(
            @ForAll @WithNull @AlphaChars @StringLength(min = 1, max = 253) String name,
            @ForAll @Size(max = 20) List<@AlphaChars @StringLength(min = 1, max = 255) String> protocols,
            @ForAll @IntRange(min = 1, max = 3000) int longestRecord,
            @ForAll @IntRange(min = 1, max = 1500) int longestPacket,
            @ForAll long seed) {
        Random random = new Random(seed);
        byte[] wire = Hellos.records(Hellos.message(name, protocols), () -> 1 + random.nextInt(longestRecord));
        ClientHelloReader reader = new ClientHelloReader();
        ByteBuffer received = ByteBuffer.allocate(wire.length);
        while (received.hasRemaining()) {
            assertThat(reader.read(received)).isEqualTo(Status.INCOMPLETE);
            received.put(wire, received.position(), Math.min(1 + random.nextInt(longestPacket), received.remaining()));
        }
        assertThat(reader.read(received)).isEqualTo(Status.COMPLETE);
        assertThat(reader.hello()).isEqualTo(new ClientHello(name, protocols, Hellos.payload(wire).length - 4));
        assertThat(received.position()).isEqualTo(wire.length);
        assertThat(received.array()).isEqualTo(wire);
    }

    @Property(seed = "2", tries = 2000)
    void aDamagedHelloGetsOneVerdictWhetherItComesAtOnceOrByteByByte(
            @ForAll @IntRange(min = 1, max = 6) int damages, @ForAll long seed) {
        Random random = new Random(seed);
        byte[] wire = Hellos.records(MESSAGE, () -> 1 + random.nextInt(600));
        for (int i = 0; i < damages; i++) {
            wire[random.nextInt(wire.length)] = (byte) random.nextInt();
        }
        ClientHelloReader reader = new ClientHelloReader();
        ByteBuffer received = ByteBuffer.allocate(wire.length);
        Status status = Status.INCOMPLETE;
        while (status == Status.INCOMPLETE && received.hasRemaining()) {
            status = reader.read(received.put(wire[received.position()]));
        }
        assertThat(status).isEqualTo(read(wire));
    }

    @Property(seed = "3")
    void randomBytesAreNeverAHello(@ForAll @Size(max = 300) byte[] junk) {
        assertThat(read(junk)).isNotEqualTo(Status.COMPLETE);
    }

    @Property(seed = "4")
    void aMessageThatEndsInsideItsExtensionsIsMalformed(@ForAll @IntRange(min = 1, max = 150) int missing) {
        byte[] cut = Arrays.copyOf(MESSAGE, MESSAGE.length - missing);
        ByteBuffer.wrap(cut).putInt(1 << 24 | (cut.length - 4));
        assertThat(read(Hellos.records(cut, () -> 16_384))).isEqualTo(Status.MALFORMED);
    }

    @Example
    void aHelloBeyondEitherLimitIsMalformed() {
        byte[] large = Hellos.message("example.com", Hellos.padding(28_000));
        assertThat(read(Hellos.records(large, () -> 16_384))).isEqualTo(Status.COMPLETE);
        assertThat(read(Hellos.records(large, () -> 16_385))).isEqualTo(Status.MALFORMED);
        assertThat(read(Hellos.records(large, () -> 1))).isEqualTo(Status.MALFORMED);
        assertThat(read(hex("160303 0004 01 008000"))).isEqualTo(Status.INCOMPLETE);
        assertThat(read(hex("160303 0004 01 008001"))).isEqualTo(Status.MALFORMED);
    }

    @Example
    void twoServerNamesAreMalformed() {
        assertThat(read(withExtensions(NAME_A))).isEqualTo(Status.COMPLETE);
        assertThat(read(withExtensions(NAME_A + NAME_A))).isEqualTo(Status.MALFORMED);
        assertThat(read(withExtensions("0000 000a 0008 00 0001 61 00 0001 62"))).isEqualTo(Status.MALFORMED);
    }

    @Example
    void otherProtocolsAreToldApartAtOnce() {
        assertThat(read("G".getBytes(US_ASCII))).isEqualTo(Status.PLAIN_HTTP);
        assertThat(read(hex("80"))).isEqualTo(Status.MALFORMED);
        assertThat(read(hex("160303 0000"))).isEqualTo(Status.MALFORMED);
        assertThat(read(hex("160303 0004 02 000010"))).isEqualTo(Status.MALFORMED);
    }

    private static byte[] withExtensions(String extensions) {
        String body =
                "0303" + "00".repeat(32) + "00 0002 1301 01 00" + "%04x".formatted(hex(extensions).length) + extensions;
        return Hellos.records(hex("01%06x".formatted(hex(body).length) + body), () -> 16_384);
    }

    private static byte[] hex(String text) {
        return HexFormat.of().parseHex(text.replace(" ", ""));
    }

    private static Status read(byte[] wire) {
        return new ClientHelloReader().read(ByteBuffer.wrap(wire).position(wire.length));
    }
}
