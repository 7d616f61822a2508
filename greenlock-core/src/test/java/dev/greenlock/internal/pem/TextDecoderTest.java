package dev.greenlock.internal.pem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextDecoderTest {

    private static final String CLEAN = "{\n  \"subject\": \"bücher.example\"\n}\n";

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void unicodeWithOrWithoutMarkAndAnyLineEndReadsAsTheCleanText(String charset) {
        for (String mark : new String[] {"", "\uFEFF"}) {
            for (String lineEnd : new String[] {"\n", "\r\n", "\r"}) {
                byte[] file = (mark + CLEAN.replace("\n", lineEnd)).getBytes(Charset.forName(charset));
                assertThat(TextDecoder.decode(file)).isEqualTo(CLEAN);
            }
            assertThat(TextDecoder.decode(mark.getBytes(Charset.forName(charset))))
                    .isEmpty();
        }
    }

    @Test
    void byteThatIsNotUtf8BecomesTheReplacementCharacterRatherThanAGuess() {
        assertThat(TextDecoder.decode(CLEAN.getBytes(StandardCharsets.ISO_8859_1)))
                .isEqualTo(CLEAN.replace('ü', '\uFFFD'));
    }

    @Test
    void endlessInputStopsAtTheLimit() {
        InputStream endless = new InputStream() {
            @Override
            public int read() {
                return 'a';
            }

            @Override
            public int read(byte[] into, int offset, int length) {
                return length;
            }
        };
        assertThatThrownBy(() -> TextDecoder.read(endless, 1 << 20))
                .isInstanceOf(PemException.class)
                .hasMessage("it is larger than 1 MB");
    }
}
