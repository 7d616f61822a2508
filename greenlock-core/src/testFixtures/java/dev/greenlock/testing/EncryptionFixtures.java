package dev.greenlock.testing;

import dev.greenlock.internal.store.record.Fields;

/** Two test keys, and a record with a secret. */
public final class EncryptionFixtures {
    public static final String OLD = "wplAc8MJSo6+i4JcLgvd14VOqDK4hChWQDp83wWZNDM=";
    public static final String NEW = "WJTB/iQYUZUoo4Z1By/gX+EriIps9Y3c5r5BeRd9T6k=";
    public static final Fields PAIR =
            Fields.builder().put("chain", "public").secret("key", "PRIVATE KEY").build();

    private EncryptionFixtures() {}
}
