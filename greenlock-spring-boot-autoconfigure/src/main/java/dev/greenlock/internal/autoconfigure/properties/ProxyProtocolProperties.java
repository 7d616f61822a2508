package dev.greenlock.internal.autoconfigure.properties;

import java.util.ArrayList;
import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The PROXY protocol, on the HTTPS port and the plain port. */
@ConfigurationProperties("greenlock.proxy-protocol")
public class ProxyProtocolProperties {

    /**
     * Addresses or ranges, such as 10.0.0.0/8, of the load balancers whose PROXY protocol header is trusted. Empty
     * turns the protocol off.
     */
    private List<String> trusted = new ArrayList<>();

    public List<String> getTrusted() {
        return trusted;
    }

    public void setTrusted(List<String> trusted) {
        this.trusted = trusted;
    }
}
