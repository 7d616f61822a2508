package dev.greenlock.sample;

import dev.greenlock.Site;
import dev.greenlock.localca.LocalCa;
import java.net.InetAddress;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/** Prints the URL, and curl lines that work as they stand. */
@Component
class Welcome {

    private final ObjectProvider<LocalCa> localCa;
    private final Tenants tenants;

    Welcome(ObjectProvider<LocalCa> localCa, Tenants tenants) {
        this.localCa = localCa;
        this.tenants = tenants;
    }

    @EventListener
    void print(ApplicationReadyEvent event) {
        Binder settings = Binder.get(event.getApplicationContext().getEnvironment());
        int port = settings.bind("local.server.port", Integer.class).orElseGet(() -> 0);
        List<String> names = settings.bind("greenlock.domains", Bindable.listOf(String.class))
                .orElseGet(List::of);
        if (port == 0 || names.isEmpty()) {
            return; // A mock environment has no port.
        }
        String host = Site.of(names.get(0)).subject().replace("*", "www");
        StringBuilder text = new StringBuilder("\nOpen " + url(host, port, settings) + "\n");
        localCa.ifAvailable(ca -> {
            text.append("Your browser will warn, since it does not know the local CA. curl can check it:\n\n");
            text.append(curl(ca, host, port, settings));
            tenants.all().stream()
                    .findFirst()
                    .ifPresent(tenant -> text.append("\nA tenant gets its certificate during its first handshake:\n\n")
                            .append(curl(ca, tenant, port, settings)));
        });
        System.out.println(text);
    }

    private static String url(String host, int port, Binder settings) {
        String path = settings.bind("server.servlet.context-path", String.class).orElseGet(() -> "");
        return "https://" + host + (port == 443 ? "" : ":" + port) + path + "/";
    }

    /** With --resolve, since not every system knows the names under .localhost. */
    private static String curl(LocalCa ca, String host, int port, Binder settings) {
        InetAddress bound =
                settings.bind("server.address", InetAddress.class).orElseGet(InetAddress::getLoopbackAddress);
        String address = (bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound).getHostAddress();
        String resolve = host + ":" + port + ":" + (address.contains(":") ? "[" + address + "]" : address);
        return "  curl --cacert " + quoted(ca.rootFile().toString()) + " --resolve " + quoted(resolve) + " "
                + quoted(url(host, port, settings) + "certificate") + "\n";
    }

    private static String quoted(String word) {
        return word.matches("[\\w./:-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
