package dev.greenlock.internal.store.record;

/** A parsed record, with the bytes that a compare-and-set expects to find. */
public final class Stored<T> {

    private final T value;
    private final byte[] bytes;

    Stored(T value, byte[] bytes) {
        this.value = value;
        this.bytes = bytes;
    }

    public T value() {
        return value;
    }

    byte[] bytes() {
        return bytes;
    }
}
