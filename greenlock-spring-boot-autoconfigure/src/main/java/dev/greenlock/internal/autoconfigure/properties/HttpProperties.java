package dev.greenlock.internal.autoconfigure.properties;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The plain HTTP port. */
@ConfigurationProperties("greenlock.http")
public class HttpProperties {

    /** Port that answers http-01 challenges and redirects to HTTPS, bound on server.address. -1 for none, 0 for any. */
    private int port = 80;

    /** Whether the plain port redirects to HTTPS. If not, its requests reach the application unencrypted. */
    private boolean redirect = true;

    /**
     * Port that redirects point to. By default, 443 for a request whose Host has no port, and server.port for any
     * other.
     */
    private @Nullable Integer redirectPort;

    /** Folder that another web server serves on port 80. http-01 answers are written below it. */
    private @Nullable Path webroot;

    /** Paths that the plain port passes to the application for any host, such as /actuator/health/**. */
    private List<String> passThrough = new ArrayList<>();

    public List<String> getPassThrough() {
        return passThrough;
    }

    public void setPassThrough(List<String> passThrough) {
        this.passThrough = passThrough;
    }

    public int getPort() {
        return port;
    }

    public void setPort(int port) {
        this.port = port;
    }

    public boolean isRedirect() {
        return redirect;
    }

    public void setRedirect(boolean redirect) {
        this.redirect = redirect;
    }

    public @Nullable Integer getRedirectPort() {
        return redirectPort;
    }

    public void setRedirectPort(@Nullable Integer redirectPort) {
        this.redirectPort = redirectPort;
    }

    public @Nullable Path getWebroot() {
        return webroot;
    }

    public void setWebroot(@Nullable Path webroot) {
        this.webroot = webroot;
    }
}
