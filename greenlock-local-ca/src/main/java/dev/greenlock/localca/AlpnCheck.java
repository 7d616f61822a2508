package dev.greenlock.localca;

import java.io.IOException;
import java.net.Socket;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import javax.net.ssl.SSLSocket;
import org.bouncycastle.asn1.DEROctetString;
import org.xbill.DNS.ReverseMap;

/** tls-alpn-01 (RFC 8737, and RFC 8738, section 6 for addresses). */
record AlpnCheck(Dialer dialer, int port) {

    private static final String PROTOCOL = "acme-tls/1";
    private static final String ACME_IDENTIFIER = "1.3.6.1.5.5.7.1.31";

    void check(Identifier name, String keyAuthorization) {
        try {
            X509Certificate certificate = dialer.call(port, socket -> fetch(socket, name));
            if (!namesOnly(certificate, name)) {
                throw Problem.unauthorized("The tls-alpn-01 certificate must have the one name " + name.value());
            }
            Set<String> critical = certificate.getCriticalExtensionOIDs();
            if (critical == null || !critical.contains(ACME_IDENTIFIER)) {
                throw Problem.unauthorized("The tls-alpn-01 certificate has no critical acmeIdentifier extension");
            }
            byte[] expected = new DEROctetString(new DEROctetString(Encoding.sha256(keyAuthorization))).getEncoded();
            if (!Arrays.equals(expected, certificate.getExtensionValue(ACME_IDENTIFIER))) {
                throw Problem.unauthorized("The tls-alpn-01 certificate has the digest of another key authorization");
            }
        } catch (IOException e) {
            throw dialer.failure(port, "Negotiating " + PROTOCOL + " for " + name.value(), e);
        }
    }

    private X509Certificate fetch(Socket socket, Identifier name) throws IOException {
        String serverName = name.ip() ? ReverseMap.fromAddress(name.address()).toString(true) : name.value();
        SSLSocket secure = dialer.handshake(socket, serverName, PROTOCOL);
        if (!PROTOCOL.equals(secure.getApplicationProtocol())) {
            throw Problem.unauthorized("The server did not negotiate " + PROTOCOL + " for " + name.value());
        }
        return (X509Certificate) secure.getSession().getPeerCertificates()[0];
    }

    private static boolean namesOnly(X509Certificate certificate, Identifier name) {
        try {
            return Identifier.of(certificate).equals(List.of(name));
        } catch (IllegalArgumentException e) {
            return false;
        }
    }
}
