package dev.greenlock.internal.pem;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.KeyType;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.spec.ECPrivateKeySpec;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class KeysTest {

    @ParameterizedTest
    @CsvSource({"EC_P256, true", "EC_P256, false", "EC_P384, true", "EC_P384, false"})
    void bothWaysOfCheckingAnEcKeyTakeOnlyTheRightOne(KeyType type, boolean bySignature)
            throws GeneralSecurityException {
        KeyPair pair = Keys.generate(type);
        ECPrivateKey key = (ECPrivateKey) pair.getPrivate();
        ECPublicKey certified = (ECPublicKey) pair.getPublic();
        BigInteger secret = key.getS();
        BigInteger order = key.getParams().getOrder();

        assertThat(Keys.matches(key, certified, bySignature)).isTrue();
        for (BigInteger wrong : List.of(secret.flipBit(0), order.subtract(secret), BigInteger.ZERO, order)) {
            PrivateKey other =
                    KeyFactory.getInstance("EC").generatePrivate(new ECPrivateKeySpec(wrong, key.getParams()));
            assertThat(Keys.matches((ECPrivateKey) other, certified, bySignature))
                    .isFalse();
        }
        KeyPair otherCurve = Keys.generate(type == KeyType.EC_P256 ? KeyType.EC_P384 : KeyType.EC_P256);
        assertThat(Keys.matches(key, (ECPublicKey) otherCurve.getPublic(), bySignature))
                .isFalse();
    }

    @ParameterizedTest
    @EnumSource(names = {"EC_P256", "EC_P384", "RSA_2048"})
    void theJdkAloneReadsAKeyThatWeHaveWritten(KeyType type) {
        PrivateKey key = Keys.generate(type).getPrivate();
        PemBlock block = PemBlock.all(Pem.encode(key)).get(0);

        assertThat(PlainKeyReader.read(block)).isEqualTo(key).isEqualTo(PrivateKeyReader.read(block, List.of(), null));
    }
}
