package dev.greenlock.internal.pem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.testing.TestCertificates;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CompactCertificateTest {

    private final TestCertificates ca = new TestCertificates();

    @ParameterizedTest
    @EnumSource(names = {"EC_P256", "RSA_2048"})
    void everyGetterAnswersAsTheParsedCertificateDoes(KeyType type) throws ReflectiveOperationException {
        CertifiedKey pair = ca.issue(type, "example.test", "*.example.test", "127.0.0.1");
        X509Certificate compact = CompactCertificate.in(pair).chain().get(0);
        List<Method> getters = Arrays.stream(X509Certificate.class.getMethods())
                .filter(method -> method.getParameterCount() == 0 && !Modifier.isFinal(method.getModifiers()))
                .toList();

        assertThat(getters).hasSizeGreaterThan(20);
        for (Method getter : getters) {
            assertThat(getter.invoke(compact))
                    .as(getter.getName())
                    .isEqualTo(getter.invoke(pair.chain().get(0)));
        }
    }

    @Test
    void compactPairEqualsTheOriginalBothWays() {
        CertifiedKey pair = ca.issue("example.test");
        CertifiedKey compact = CompactCertificate.in(pair);

        assertThat(compact.chain().get(0)).isInstanceOf(CompactCertificate.class);
        assertThat(compact.info()).isEqualTo(pair.info());
        assertThat(pair.info()).isEqualTo(compact.info());
        assertThat(compact.chainPem()).isEqualTo(pair.chainPem());
        assertThat(compact.privateKey()).isSameAs(pair.privateKey());
    }

    @Test
    void verifiesUnderItsIssuersKeyAndNoOther() throws GeneralSecurityException {
        CertifiedKey pair = ca.issue("example.test");
        X509Certificate compact = CompactCertificate.in(pair).chain().get(0);

        compact.verify((pair.chain().size() > 1 ? pair.chain().get(1) : ca.root()).getPublicKey());
        assertThatThrownBy(() -> compact.verify(compact.getPublicKey())).isInstanceOf(GeneralSecurityException.class);
    }
}
