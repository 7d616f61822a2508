package dev.greenlock.internal.pem;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.bouncycastle.asn1.ASN1String;
import org.bouncycastle.asn1.pkcs.Attribute;
import org.bouncycastle.asn1.pkcs.ContentInfo;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.Pfx;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.operator.InputDecryptorProvider;
import org.bouncycastle.operator.bc.BcDefaultDigestProvider;
import org.bouncycastle.pkcs.PKCS12MacCalculatorBuilderProvider;
import org.bouncycastle.pkcs.PKCS12PfxPdu;
import org.bouncycastle.pkcs.PKCS12SafeBag;
import org.bouncycastle.pkcs.PKCS12SafeBagFactory;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;
import org.bouncycastle.pkcs.PKCSException;
import org.bouncycastle.pkcs.bc.BcPKCS12MacCalculatorBuilderProvider;
import org.bouncycastle.pkcs.jcajce.JcePKCS12MacCalculatorBuilderProvider;
import org.bouncycastle.pkcs.jcajce.JcePKCSPBEInputDecryptorProviderBuilder;

/**
 * Takes every key and certificate out of one PKCS#12 file. Java 17's own reader refuses a password that is not ASCII,
 * and overlooks a key that is not encrypted.
 */
final class Pkcs12Reader {

    private final String password;
    private final List<String> keyPasswords;
    private final List<KeyStoreFile.KeyEntry> keys = new ArrayList<>();
    private final List<X509Certificate> certificates = new ArrayList<>();

    Pkcs12Reader(String password, List<String> keyPasswords) {
        this.password = password;
        this.keyPasswords = keyPasswords;
    }

    KeyStoreFile read(byte[] file) {
        try {
            PKCS12PfxPdu pfx =
                    new PKCS12PfxPdu(Pfx.getInstance(Der.objects(file, "it").get(0)));
            if (pfx.hasMac()) {
                verify(pfx);
            }
            for (ContentInfo content : pfx.getContentInfos()) {
                for (PKCS12SafeBag bag : bagsIn(content)) {
                    add(bag);
                }
            }
            return new KeyStoreFile(keys, certificates);
        } catch (PemException e) {
            throw e;
        } catch (RuntimeException e) {
            throw KeyStoreFile.damaged();
        }
    }

    private void verify(PKCS12PfxPdu pfx) {
        // The first knows every usual digest, and the second PBMAC1.
        List<PKCS12MacCalculatorBuilderProvider> providers = List.of(
                new BcPKCS12MacCalculatorBuilderProvider(BcDefaultDigestProvider.INSTANCE),
                new JcePKCS12MacCalculatorBuilderProvider().setProvider(PrivateKeyReader.Ciphers.PROVIDER));
        boolean computed = false;
        for (PKCS12MacCalculatorBuilderProvider macs : providers) {
            for (char[] spelling : spellings(List.of(password))) {
                try {
                    if (pfx.isMacValid(macs, spelling)) {
                        return;
                    }
                    computed = true;
                } catch (PKCSException e) {
                    // The next may know the algorithm.
                }
            }
        }
        throw computed
                ? KeyStoreFile.wrongPassword(password)
                : new PemException("its MAC algorithm is unknown, so export it again with SHA-256");
    }

    private PKCS12SafeBag[] bagsIn(ContentInfo content) {
        if (!content.getContentType().equals(PKCSObjectIdentifiers.encryptedData)) {
            return new PKCS12SafeBagFactory(content).getSafeBags();
        }
        for (char[] spelling : spellings(keyPasswords)) {
            try {
                return new PKCS12SafeBagFactory(content, decryptor(spelling)).getSafeBags();
            } catch (PKCSException | RuntimeException e) {
                // The next may be right.
            }
        }
        throw KeyStoreFile.wrongPassword(password);
    }

    private void add(PKCS12SafeBag bag) {
        Supplier<PrivateKey> key = null;
        if (bag.getType().equals(PKCSObjectIdentifiers.certBag)) {
            X509CertificateHolder certificate = (X509CertificateHolder) bag.getBagValue();
            certificates.addAll(Der.certificates(Der.encode(certificate.toASN1Structure()), "a certificate in it"));
        } else if (bag.getBagValue() instanceof PKCS8EncryptedPrivateKeyInfo encrypted) {
            key = () -> toJdk(decrypt(encrypted));
        } else if (bag.getBagValue() instanceof PrivateKeyInfo plain) {
            key = () -> toJdk(plain);
        }
        if (key != null) {
            keys.add(new KeyStoreFile.KeyEntry(aliasOf(bag), key));
        }
    }

    private PrivateKeyInfo decrypt(PKCS8EncryptedPrivateKeyInfo key) {
        for (char[] spelling : spellings(keyPasswords)) {
            try {
                return key.decryptPrivateKeyInfo(decryptor(spelling));
            } catch (PKCSException | RuntimeException e) {
                // The next may be right.
            }
        }
        throw KeyStoreFile.wrongKeyPassword();
    }

    private static PrivateKey toJdk(PrivateKeyInfo key) {
        try {
            return PrivateKeyReader.toJdk(key);
        } catch (IOException | GeneralSecurityException e) {
            throw KeyStoreFile.damaged();
        }
    }

    private static String aliasOf(PKCS12SafeBag bag) {
        Attribute[] attributes = bag.getAttributes();
        return Stream.of(attributes == null ? new Attribute[0] : attributes)
                .filter(attribute -> attribute.getAttrType().equals(PKCS12SafeBag.friendlyNameAttribute))
                .map(attribute -> ((ASN1String) attribute.getAttributeValues()[0]).getString())
                .findFirst()
                .orElse("");
    }

    /** Writers differ on whether the empty password has the closing NUL that every other has. */
    private static List<char[]> spellings(List<String> passwords) {
        return passwords.stream()
                .flatMap(password -> password.isEmpty() ? Stream.of("\0", "") : Stream.of(password))
                .map(String::toCharArray)
                .toList();
    }

    private static InputDecryptorProvider decryptor(char[] password) {
        return new JcePKCSPBEInputDecryptorProviderBuilder()
                .setProvider(PrivateKeyReader.Ciphers.PROVIDER)
                .build(password);
    }
}
