package dev.greenlock.localca;

import java.io.IOException;
import java.security.interfaces.ECPublicKey;
import org.bouncycastle.crypto.Signer;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.digests.SHA384Digest;
import org.bouncycastle.crypto.params.AsymmetricKeyParameter;
import org.bouncycastle.crypto.signers.DSADigestSigner;
import org.bouncycastle.crypto.signers.ECDSASigner;
import org.bouncycastle.crypto.signers.PlainDSAEncoding;
import org.bouncycastle.crypto.util.PublicKeyFactory;

/**
 * Checks JWS signatures with BouncyCastle, which keeps its tables for a key that is used again. With the JDK's ECDSA
 * these checks are most of what an order costs the CA.
 */
final class EcdsaKey {

    private final AsymmetricKeyParameter key;
    private final boolean p256;

    /** Takes P-256 or P-384. */
    EcdsaKey(ECPublicKey key) {
        try {
            this.key = PublicKeyFactory.createKey(key.getEncoded());
        } catch (IOException | IllegalArgumentException e) {
            throw new Problem(400, "badPublicKey", "The key is not a point on its curve");
        }
        this.p256 = key.getParams().getOrder().bitLength() == 256;
    }

    boolean verifies(String algorithm, byte[] message, byte[] signature) {
        Signer signer = new DSADigestSigner(
                new ECDSASigner(), p256 ? new SHA256Digest() : new SHA384Digest(), PlainDSAEncoding.INSTANCE);
        signer.init(false, key);
        signer.update(message, 0, message.length);
        return algorithm.equals(p256 ? "ES256" : "ES384") && signer.verifySignature(signature);
    }
}
