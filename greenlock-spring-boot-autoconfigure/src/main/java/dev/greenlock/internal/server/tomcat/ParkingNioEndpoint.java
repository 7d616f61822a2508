package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.BindFailures;
import dev.greenlock.internal.server.TlsContext;
import dev.greenlock.internal.support.ConnectionLimit;
import java.io.IOException;
import java.net.SocketException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.apache.tomcat.util.collections.SynchronizedStack;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.NioEndpoint;
import org.apache.tomcat.util.net.SSLHostConfig;
import org.apache.tomcat.util.net.SocketBufferHandler;
import org.jspecify.annotations.Nullable;

/**
 * Tomcat's NIO endpoint, with {@link ParkingChannel}s where it speaks TLS, {@link ProxyHeaderChannel}s where it does
 * not, and a remedy for a port it cannot bind.
 */
final class ParkingNioEndpoint extends NioEndpoint {

    private String portProperty = "server.port";
    private @Nullable SslHostConfigCustomizer customizer;
    private @Nullable ProxyProtocol proxy;
    private long proxyHeaderMillis;

    void readProxyHeaders(ProxyProtocol proxy, Duration timeout) {
        this.proxy = proxy;
        this.proxyHeaderMillis = timeout.toMillis();
    }

    void setPortProperty(String portProperty) {
        this.portProperty = portProperty;
    }

    void setCustomizer(SslHostConfigCustomizer customizer) {
        this.customizer = customizer;
    }

    TlsContext tls() {
        return Objects.requireNonNull(Objects.requireNonNull(customizer).tls().context());
    }

    ConnectionLimit connectionLimit() {
        return new ConnectionLimit(getMaxConnections(), "server.tomcat.max-connections");
    }

    @Override
    protected void initServerSocket() throws Exception {
        try {
            super.initServerSocket();
        } catch (SocketException e) {
            throw BindFailures.explain(portProperty, getAddress(), getPortWithOffset(), e);
        }
    }

    /** Tomcat's own version would look for a key store, and log that it uses {@code ~/.keystore}. */
    @Override
    protected void createSSLContext(SSLHostConfig hostConfig) {
        if (customizer == null) {
            super.createSSLContext(hostConfig);
        } else if (hostConfig.getHostName().equalsIgnoreCase(getDefaultSSLHostConfigName())) {
            customizer.install(hostConfig, List.copyOf(negotiableProtocols));
        } else {
            throw SslHostConfigCustomizer.secondHost(hostConfig);
        }
    }

    @Override
    public void unbind() throws Exception {
        try {
            super.unbind();
        } finally {
            if (customizer != null) {
                customizer.tls().close();
            }
        }
    }

    /** Tomcat 10.1 has no narrower place to choose the channel's class. */
    @Override
    protected boolean setSocketOptions(SocketChannel socket) {
        TlsContext current = customizer == null ? null : customizer.tls().context();
        if (current == null && (proxy == null || isSSLEnabled())) {
            return super.setSocketOptions(socket);
        }
        boolean tracked = false;
        try {
            NioChannel channel = channel(current != null);
            NioSocketWrapper wrapper = new ProxiedSocketWrapper(channel, this, proxy);
            channel.reset(socket, wrapper);
            connections.put(socket, wrapper);
            tracked = true;
            socket.configureBlocking(false);
            if (getUnixDomainSocketPath() == null) {
                socketProperties.setProperties(socket.socket());
            }
            long timeout = current == null ? getConnectionTimeout() : current.handshakeMillis();
            wrapper.setReadTimeout(timeout);
            wrapper.setWriteTimeout(timeout);
            wrapper.setKeepAliveLeft(getMaxKeepAliveRequests());
            getPoller().register(wrapper);
            return true;
        } catch (IOException | RuntimeException e) {
            getLog().debug("A connection was lost as it was accepted.", e);
            if (!tracked) {
                destroySocket(socket);
            }
            return false;
        }
    }

    private NioChannel channel(boolean secure) {
        SynchronizedStack<NioChannel> pool = getNioChannels();
        NioChannel used = pool == null ? null : pool.pop();
        if (used != null) {
            return used;
        }
        SocketBufferHandler buffers = new SocketBufferHandler(
                socketProperties.getAppReadBufSize(),
                socketProperties.getAppWriteBufSize(),
                socketProperties.getDirectBuffer());
        return secure ? new ParkingChannel(buffers, this) : new ProxyHeaderChannel(buffers, this, proxyHeaderMillis);
    }
}
