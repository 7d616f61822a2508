package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.security.KeyPair;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.SNIMatcher;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.shredzone.acme4j.Identifier;
import org.shredzone.acme4j.challenge.Challenge;
import org.shredzone.acme4j.challenge.Dns01Challenge;
import org.shredzone.acme4j.challenge.Http01Challenge;
import org.shredzone.acme4j.challenge.TlsAlpn01Challenge;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.TXTRecord;

/** The applicant's side on loopback: an HTTP server, an acme-tls/1 server and a DNS server over UDP and TCP. */
final class ValidationTarget implements AutoCloseable {

    static final InetAddress LOOPBACK = HttpsListener.LOOPBACK;

    final Map<String, String> pages = new ConcurrentHashMap<>();
    final Map<String, String> redirects = new ConcurrentHashMap<>();
    final List<Record> zone = new CopyOnWriteArrayList<>();
    volatile String lastHost;
    volatile String lastServerName;
    volatile String[] protocols = {"acme-tls/1"};

    private final HttpServer http = HttpServer.create(new InetSocketAddress(LOOPBACK, 0), 0);
    private final ServerSocket tls = new ServerSocket(0, 50, LOOPBACK);
    private final ServerSocket dnsTcp = new ServerSocket(0, 50, LOOPBACK);
    private final DatagramSocket dnsUdp = new DatagramSocket(dnsTcp.getLocalPort(), LOOPBACK);
    private volatile SSLContext context;

    ValidationTarget() throws IOException {
        http.createContext("/", exchange -> {
            lastHost = exchange.getRequestHeaders().getFirst("Host");
            String path = exchange.getRequestURI().getPath();
            if (redirects.containsKey(path)) {
                exchange.getResponseHeaders().add("Location", redirects.get(path));
            }
            exchange.sendResponseHeaders(redirects.containsKey(path) ? 302 : pages.containsKey(path) ? 200 : 404, 0);
            exchange.getResponseBody().write(pages.getOrDefault(path, "").getBytes(UTF_8));
            exchange.close();
        });
        http.start();
        serve(this::answerTls);
        serve(this::answerUdp);
        serve(this::answerTcp);
    }

    LocalCa.Builder ca() {
        return LocalCa.builder()
                .httpPort(httpPort())
                .tlsPort(tls::getLocalPort)
                .dnsResolver(new InetSocketAddress(LOOPBACK, dnsTcp.getLocalPort()));
    }

    int httpPort() {
        return http.getAddress().getPort();
    }

    static String path(Challenge challenge) {
        return "/.well-known/acme-challenge/" + ((Http01Challenge) challenge).getToken();
    }

    void present(Challenge challenge, Identifier name) throws Exception {
        if (challenge instanceof Http01Challenge answer) {
            pages.put(path(answer), answer.getAuthorization() + "\n");
        } else if (challenge instanceof Dns01Challenge answer) {
            text(answer.getRRName(name), answer.getDigest());
        } else {
            int tag = name.getType().equals("ip") ? GeneralName.iPAddress : GeneralName.dNSName;
            certificate(
                    ((TlsAlpn01Challenge) challenge).getAcmeValidation(), true, new GeneralName(tag, name.getValue()));
        }
    }

    void text(String owner, String value) throws IOException {
        zone.add(new TXTRecord(Name.fromString(owner), DClass.IN, 0, value));
    }

    void alias(String owner, String target) throws IOException {
        zone.add(new CNAMERecord(Name.fromString(owner), DClass.IN, 0, Name.fromString(target)));
    }

    void certificate(byte[] digest, boolean critical, GeneralName... names) throws Exception {
        KeyPair keys = CertificateSigner.newKeys();
        X500Name subject = new X500Name("CN=challenge");
        Date epoch = Date.from(Instant.EPOCH);
        var holder = new JcaX509v3CertificateBuilder(subject, BigInteger.ONE, epoch, epoch, subject, keys.getPublic())
                .addExtension(Extension.subjectAlternativeName, false, new GeneralNames(names))
                .addExtension(
                        new ASN1ObjectIdentifier(TlsAlpn01Challenge.ACME_VALIDATION_OID),
                        critical,
                        new DEROctetString(digest))
                .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()));
        context = Tls.serving(keys.getPrivate(), Encoding.certificate(holder.getEncoded()));
    }

    @Override
    public void close() throws IOException {
        http.stop(0);
        tls.close();
        dnsTcp.close();
        dnsUdp.close();
    }

    private void answerTls() throws IOException {
        try (Socket plain = tls.accept();
                SSLSocket socket = (SSLSocket) context.getSocketFactory().createSocket(plain, null, true)) {
            SSLParameters parameters = socket.getSSLParameters();
            parameters.setApplicationProtocols(protocols);
            parameters.setSNIMatchers(List.of(new SNIMatcher(0) {
                @Override
                public boolean matches(SNIServerName name) {
                    lastServerName = new String(name.getEncoded(), US_ASCII);
                    return true;
                }
            }));
            socket.setSSLParameters(parameters);
            String page = pages.get(
                    HttpMessage.read(socket.getInputStream()).startLine().get(1));
            socket.getOutputStream().write(("HTTP/1.0 200 OK\r\n\r\n" + page).getBytes(UTF_8));
        }
    }

    private void answerUdp() throws IOException {
        DatagramPacket packet = new DatagramPacket(new byte[512], 512);
        dnsUdp.receive(packet);
        packet.setData(
                answer(Arrays.copyOf(packet.getData(), packet.getLength())).toWire(512));
        dnsUdp.send(packet);
    }

    private void answerTcp() throws IOException {
        try (Socket socket = dnsTcp.accept()) {
            DataInputStream in = new DataInputStream(socket.getInputStream());
            byte[] wire = answer(in.readNBytes(in.readUnsignedShort())).toWire();
            DataOutputStream out = new DataOutputStream(socket.getOutputStream());
            out.writeShort(wire.length);
            out.write(wire);
        }
    }

    private Message answer(byte[] query) throws IOException {
        Message message = new Message(query);
        message.getHeader().setFlag(Flags.QR);
        zone.stream()
                .filter(it -> it.getName().equals(message.getQuestion().getName()))
                .forEach(it -> message.addRecord(it, Section.ANSWER));
        message.getHeader().setRcode(message.getSection(Section.ANSWER).isEmpty() ? Rcode.NXDOMAIN : Rcode.NOERROR);
        return message;
    }

    private void serve(Step step) {
        Thread thread = new Thread(() -> {
            while (!tls.isClosed()) {
                try {
                    step.run();
                } catch (IOException e) {
                    // The CA hangs up after a handshake.
                }
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    private interface Step {
        void run() throws IOException;
    }
}
