package dev.greenlock.internal.pem;

import java.math.BigInteger;
import java.security.spec.ECPoint;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.math.ec.FixedPointCombMultiplier;

/** What the JDK cannot do with an EC key. Apart from {@link Keys}, so that BouncyCastle loads only when needed. */
final class Curves {

    private Curves() {}

    static ECPoint publicPoint(String curve, BigInteger secret) {
        var point = new FixedPointCombMultiplier()
                .multiply(CustomNamedCurves.getByName(curve).getG(), secret)
                .normalize();
        return new ECPoint(
                point.getAffineXCoord().toBigInteger(), point.getAffineYCoord().toBigInteger());
    }
}
