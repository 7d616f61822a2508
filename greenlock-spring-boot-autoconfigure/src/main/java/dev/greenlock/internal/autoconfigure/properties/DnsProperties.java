package dev.greenlock.internal.autoconfigure.properties;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** DNS look-ups, and the providers that write dns-01 records. */
@ConfigurationProperties("greenlock.dns")
public class DnsProperties {

    /**
     * Who writes dns-01 records: cloudflare, digitalocean, exec, namecom, rfc2136, route53, or the name of a DnsProvider
     * bean. Wildcards need one.
     */
    private @Nullable String provider;

    /**
     * DNS servers, as host:port, that get every look-up, the check that a dns-01 record has spread too. By default the
     * system's resolvers are asked, and each zone's own name servers.
     */
    private List<String> resolvers = new ArrayList<>();

    /** How long to wait for the name servers to show a dns-01 record. */
    private Duration propagationTimeout = Duration.ofMinutes(3);

    /** How long to wait on once they show it, for an anycast network whose far servers lag. */
    private Duration propagationDelay = Duration.ZERO;

    private final Cloudflare cloudflare = new Cloudflare();
    private final DigitalOcean digitalocean = new DigitalOcean();
    private final Exec exec = new Exec();
    private final NameCom namecom = new NameCom();
    private final Rfc2136 rfc2136 = new Rfc2136();
    private final Route53 route53 = new Route53();

    public @Nullable String getProvider() {
        return provider;
    }

    public void setProvider(@Nullable String provider) {
        this.provider = provider;
    }

    public List<String> getResolvers() {
        return resolvers;
    }

    public void setResolvers(List<String> resolvers) {
        this.resolvers = resolvers;
    }

    public Duration getPropagationTimeout() {
        return propagationTimeout;
    }

    public void setPropagationTimeout(Duration propagationTimeout) {
        this.propagationTimeout = propagationTimeout;
    }

    public Duration getPropagationDelay() {
        return propagationDelay;
    }

    public void setPropagationDelay(Duration propagationDelay) {
        this.propagationDelay = propagationDelay;
    }

    public Cloudflare getCloudflare() {
        return cloudflare;
    }

    public DigitalOcean getDigitalocean() {
        return digitalocean;
    }

    public Exec getExec() {
        return exec;
    }

    public NameCom getNamecom() {
        return namecom;
    }

    public Rfc2136 getRfc2136() {
        return rfc2136;
    }

    public Route53 getRoute53() {
        return route53;
    }

    /** Cloudflare's API. */
    public static class Cloudflare {

        /** API token with the permissions Zone:Read and DNS:Edit. */
        private @Nullable String token;

        /** Base URL of the API, if not https://api.cloudflare.com/client/v4. */
        private @Nullable String endpoint;

        public @Nullable String getToken() {
            return token;
        }

        public void setToken(@Nullable String token) {
            this.token = token;
        }

        public @Nullable String getEndpoint() {
            return endpoint;
        }

        public void setEndpoint(@Nullable String endpoint) {
            this.endpoint = endpoint;
        }
    }

    /** DigitalOcean's API. */
    public static class DigitalOcean {

        /** Personal access token that may read, create, update and delete domains. */
        private @Nullable String token;

        /** Base URL of the API, if not https://api.digitalocean.com/v2. */
        private @Nullable String endpoint;

        public @Nullable String getToken() {
            return token;
        }

        public void setToken(@Nullable String token) {
            this.token = token;
        }

        public @Nullable String getEndpoint() {
            return endpoint;
        }

        public void setEndpoint(@Nullable String endpoint) {
            this.endpoint = endpoint;
        }
    }

    /** A program of the user's. */
    public static class Exec {

        /** Program and its first arguments, run with no shell. It also gets add or remove, the zone, the name and the value. */
        private List<String> command = new ArrayList<>();

        /** How long one run may take before it is killed. One minute if not set. */
        private @Nullable Duration timeout;

        public List<String> getCommand() {
            return command;
        }

        public void setCommand(List<String> command) {
            this.command = command;
        }

        public @Nullable Duration getTimeout() {
            return timeout;
        }

        public void setTimeout(@Nullable Duration timeout) {
            this.timeout = timeout;
        }
    }

    /** Name.com's API. */
    public static class NameCom {

        /** Account's user name. */
        private @Nullable String username;

        /** API token. */
        private @Nullable String token;

        /** Base URL of the API, if not https://api.name.com/core/v1. */
        private @Nullable String endpoint;

        public @Nullable String getUsername() {
            return username;
        }

        public void setUsername(@Nullable String username) {
            this.username = username;
        }

        public @Nullable String getToken() {
            return token;
        }

        public void setToken(@Nullable String token) {
            this.token = token;
        }

        public @Nullable String getEndpoint() {
            return endpoint;
        }

        public void setEndpoint(@Nullable String endpoint) {
            this.endpoint = endpoint;
        }
    }

    /** Dynamic updates, signed with TSIG. */
    public static class Rfc2136 {

        /** Zone's primary name server, as host:port. Updates go over TCP. */
        private @Nullable String server;

        /** Name of the TSIG key. */
        private @Nullable String keyName;

        /** Secret of the TSIG key, in Base64. */
        private @Nullable String keySecret;

        /** Algorithm of the TSIG key, if not hmac-sha256. */
        private @Nullable String keyAlgorithm;

        public @Nullable String getServer() {
            return server;
        }

        public void setServer(@Nullable String server) {
            this.server = server;
        }

        public @Nullable String getKeyName() {
            return keyName;
        }

        public void setKeyName(@Nullable String keyName) {
            this.keyName = keyName;
        }

        public @Nullable String getKeySecret() {
            return keySecret;
        }

        public void setKeySecret(@Nullable String keySecret) {
            this.keySecret = keySecret;
        }

        public @Nullable String getKeyAlgorithm() {
            return keyAlgorithm;
        }

        public void setKeyAlgorithm(@Nullable String keyAlgorithm) {
            this.keyAlgorithm = keyAlgorithm;
        }
    }

    /** Amazon Route 53. Needs software.amazon.awssdk:route53. */
    public static class Route53 {

        /** Access key ID. By default the AWS SDK finds credentials itself. */
        private @Nullable String accessKeyId;

        /** Secret of the access key. */
        private @Nullable String secretAccessKey;

        /** Session token, for temporary credentials. */
        private @Nullable String sessionToken;

        /** Region, if not aws-global; for China and GovCloud. */
        private @Nullable String region;

        /** Hosted zone to write to. By default the public zone of the right name is looked up. */
        private @Nullable String hostedZoneId;

        /** URL of the API, if not the region's own. */
        private @Nullable String endpoint;

        public @Nullable String getAccessKeyId() {
            return accessKeyId;
        }

        public void setAccessKeyId(@Nullable String accessKeyId) {
            this.accessKeyId = accessKeyId;
        }

        public @Nullable String getSecretAccessKey() {
            return secretAccessKey;
        }

        public void setSecretAccessKey(@Nullable String secretAccessKey) {
            this.secretAccessKey = secretAccessKey;
        }

        public @Nullable String getSessionToken() {
            return sessionToken;
        }

        public void setSessionToken(@Nullable String sessionToken) {
            this.sessionToken = sessionToken;
        }

        public @Nullable String getRegion() {
            return region;
        }

        public void setRegion(@Nullable String region) {
            this.region = region;
        }

        public @Nullable String getHostedZoneId() {
            return hostedZoneId;
        }

        public void setHostedZoneId(@Nullable String hostedZoneId) {
            this.hostedZoneId = hostedZoneId;
        }

        public @Nullable String getEndpoint() {
            return endpoint;
        }

        public void setEndpoint(@Nullable String endpoint) {
            this.endpoint = endpoint;
        }
    }
}
