package dev.greenlock.localca;

import java.util.Objects;

/** Checks a challenge's answer, and throws the {@link Problem} that the client will see if it is wrong. */
record Validator(Settings settings, CaThreads workers) {

    boolean canCheck(Identifier name, ChallengeKind type) {
        return type == ChallengeKind.DNS_01 ? !name.ip() && settings.offersDns() : !name.wildcard();
    }

    void check(Identifier name, ChallengeKind type, String token, Jwk accountKey) {
        if (settings.skipValidation()) {
            return;
        }
        String keyAuthorization = token + "." + accountKey.thumbprint();
        Dialer dialer = new Dialer(settings.validationAddress(), workers);
        switch (type) {
            case HTTP_01 -> new HttpCheck(dialer, settings).check(name, token, keyAuthorization);
            case TLS_ALPN_01 -> new AlpnCheck(dialer, settings.tlsPort().getAsInt()).check(name, keyAuthorization);
            case DNS_01 ->
                new DnsCheck(Objects.requireNonNull(settings.dnsResolver()), workers).check(name, keyAuthorization);
        }
    }
}
