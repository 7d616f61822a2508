package dev.greenlock.testing;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Hands out loopback ports that stay free until used: they lie below the range that the system gives to outgoing
 * connections, in blocks that this JVM has locked against other test JVMs.
 */
public final class FreePorts {

    private static final int FIRST = 10_000;
    private static final int LAST = 32_000;
    private static final int BLOCK = 100;
    private static final Deque<Integer> ports = new ArrayDeque<>();
    private static final List<FileChannel> locks = new ArrayList<>();
    private static int nextBlock = FIRST;

    private FreePorts() {}

    /** A port that is free for TCP and UDP, and that no other call returns. */
    public static synchronized int next() {
        while (true) {
            if (ports.isEmpty()) {
                lockBlock();
            } else if (isFree(ports.peek())) {
                return ports.pop();
            } else {
                ports.pop();
            }
        }
    }

    private static void lockBlock() {
        if (nextBlock >= LAST) {
            throw new IllegalStateException("No free block of ports is left.");
        }
        int block = nextBlock;
        nextBlock += BLOCK;
        try {
            Path folder =
                    Path.of(System.getProperty("java.io.tmpdir"), "greenlock-ports-" + System.getProperty("user.name"));
            FileChannel channel = FileChannel.open(
                    Files.createDirectories(folder).resolve(block + ".lock"),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.WRITE);
            if (channel.tryLock() == null) {
                channel.close();
                return;
            }
            locks.add(channel);
        } catch (IOException e) {
            throw new IllegalStateException(e);
        }
        for (int port = block; port < block + BLOCK; port++) {
            ports.add(port);
        }
    }

    private static boolean isFree(int port) {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (ServerSocket tcp = new ServerSocket(port, 1, loopback);
                DatagramSocket udp = new DatagramSocket(port, loopback)) {
            return tcp.isBound() && udp.isBound();
        } catch (IOException taken) {
            return false;
        }
    }
}
