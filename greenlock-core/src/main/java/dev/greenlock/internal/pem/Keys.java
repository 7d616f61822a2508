package dev.greenlock.internal.pem;

import dev.greenlock.KeyType;
import java.math.BigInteger;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.ECPoint;
import java.security.spec.ECPublicKeySpec;
import java.security.spec.RSAKeyGenParameterSpec;
import java.security.spec.RSAPublicKeySpec;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes, compares and describes keys. */
public final class Keys {

    private static final Map<BigInteger, String> CURVES_BY_ORDER =
            Stream.of("secp256r1", "secp384r1", "secp521r1").collect(Collectors.toMap(Keys::orderOf, name -> name));

    /** A signature costs several times BouncyCastle's arithmetic, but a start with few certificates need not load that. */
    private static final int EC_CHECKS_BY_SIGNATURE = 16;

    private static final AtomicLong ecChecks = new AtomicLong();

    private Keys() {}

    public static KeyPair generate(KeyType type) {
        return switch (type) {
            case EC_P256 -> generate("EC", new ECGenParameterSpec("secp256r1"));
            case EC_P384 -> generate("EC", new ECGenParameterSpec("secp384r1"));
            case RSA_2048 -> generate("RSA", new RSAKeyGenParameterSpec(2048, RSAKeyGenParameterSpec.F4));
            case RSA_3072 -> generate("RSA", new RSAKeyGenParameterSpec(3072, RSAKeyGenParameterSpec.F4));
            case RSA_4096 -> generate("RSA", new RSAKeyGenParameterSpec(4096, RSAKeyGenParameterSpec.F4));
        };
    }

    private static KeyPair generate(String algorithm, AlgorithmParameterSpec parameters) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
            generator.initialize(parameters);
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Whether the certificate is this key's. Mostly signs nothing, since it runs on every load. */
    public static boolean matches(PrivateKey key, X509Certificate certificate) {
        PublicKey certified = certificate.getPublicKey();
        if (key instanceof RSAPrivateKey rsa) {
            return certified instanceof RSAPublicKey other
                    && rsa.getModulus().equals(other.getModulus())
                    && isConsistent(rsa, other.getPublicExponent());
        }
        if (key instanceof ECPrivateKey ec) {
            return certified instanceof ECPublicKey other
                    && matches(ec, other, ecChecks.incrementAndGet() <= EC_CHECKS_BY_SIGNATURE);
        }
        return signsFor(key, certified, key.getAlgorithm());
    }

    static boolean matches(ECPrivateKey key, ECPublicKey certified, boolean bySignature) {
        return bySignature
                ? curveOf(key.getParams()) != null && isInRange(key) && signsFor(key, certified, "SHA256withECDSA")
                : certified.getW().equals(publicPoint(key));
    }

    private static boolean signsFor(PrivateKey key, PublicKey certified, String algorithm) {
        try {
            Signature signature = Signature.getInstance(algorithm);
            signature.initSign(key);
            byte[] signed = signature.sign();
            signature.initVerify(certified);
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    /** A key with one wrong character still has the right modulus, and would fail every handshake. */
    private static boolean isConsistent(RSAPrivateKey key, BigInteger exponent) {
        if (!(key instanceof RSAPrivateCrtKey crt)) {
            return true;
        }
        BigInteger p = crt.getPrimeP();
        BigInteger q = crt.getPrimeQ();
        return p.min(q).compareTo(BigInteger.ONE) > 0
                && p.multiply(q).equals(crt.getModulus())
                && exponent.equals(crt.getPublicExponent())
                && areInverse(exponent, crt.getPrimeExponentP(), p.subtract(BigInteger.ONE))
                && areInverse(exponent, crt.getPrimeExponentQ(), q.subtract(BigInteger.ONE))
                && areInverse(q, crt.getCrtCoefficient(), p);
    }

    private static boolean areInverse(BigInteger a, BigInteger b, BigInteger modulus) {
        return a.multiply(b).mod(modulus).equals(BigInteger.ONE);
    }

    /** Null for a key that we would not make. */
    public static @Nullable KeyType typeOf(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return switch (rsa.getModulus().bitLength()) {
                case 2048 -> KeyType.RSA_2048;
                case 3072 -> KeyType.RSA_3072;
                case 4096 -> KeyType.RSA_4096;
                default -> null;
            };
        }
        if (key instanceof ECPublicKey ec && curveOf(ec.getParams()) != null) {
            return switch (ec.getParams().getOrder().bitLength()) {
                case 256 -> KeyType.EC_P256;
                case 384 -> KeyType.EC_P384;
                default -> null;
            };
        }
        return null;
    }

    /** An EC or RSA key with its public half; {@link PemException} for any other. */
    public static KeyPair pairOf(PrivateKey key) {
        try {
            if (key instanceof RSAPrivateCrtKey rsa) {
                RSAPublicKeySpec spec = new RSAPublicKeySpec(rsa.getModulus(), rsa.getPublicExponent());
                return new KeyPair(KeyFactory.getInstance("RSA").generatePublic(spec), key);
            }
            if (key instanceof ECPrivateKey ec) {
                ECPoint point = publicPoint(ec);
                if (point != null) {
                    ECPublicKeySpec spec = new ECPublicKeySpec(point, ec.getParams());
                    return new KeyPair(KeyFactory.getInstance("EC").generatePublic(spec), key);
                }
            }
        } catch (GeneralSecurityException e) {
            throw new PemException("its private key is damaged", e);
        }
        throw new PemException("its private key is neither a whole RSA key nor an EC key on P-256, P-384 or P-521");
    }

    private static @Nullable ECPoint publicPoint(ECPrivateKey key) {
        String curve = curveOf(key.getParams());
        return curve == null || !isInRange(key) ? null : Curves.publicPoint(curve, key.getS());
    }

    private static boolean isInRange(ECPrivateKey key) {
        return key.getS().signum() > 0 && key.getS().compareTo(key.getParams().getOrder()) < 0;
    }

    private static @Nullable String curveOf(ECParameterSpec parameters) {
        return CURVES_BY_ORDER.get(parameters.getOrder());
    }

    private static BigInteger orderOf(String curve) {
        try {
            AlgorithmParameters parameters = AlgorithmParameters.getInstance("EC");
            parameters.init(new ECGenParameterSpec(curve));
            return parameters.getParameterSpec(ECParameterSpec.class).getOrder();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
