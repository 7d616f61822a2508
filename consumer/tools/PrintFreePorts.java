import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;

/** Prints so many free loopback ports, for the script: Pebble must know the application's before either starts. */
class PrintFreePorts {

    public static void main(String[] args) throws IOException {
        List<ServerSocket> held = new ArrayList<>();
        while (held.size() < Integer.parseInt(args[0])) {
            held.add(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
        }
        held.forEach(socket -> System.out.print(socket.getLocalPort() + " "));
        System.out.println();
    }
}
