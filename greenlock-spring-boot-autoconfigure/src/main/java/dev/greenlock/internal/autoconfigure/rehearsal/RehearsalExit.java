package dev.greenlock.internal.autoconfigure.rehearsal;

/** Ends the process after a rehearsal. Our own tests declare a bean, so as not to end with it. */
public interface RehearsalExit {

    void exit(int status);
}
