package dev.greenlock.internal.dns;

/** One TXT value, at the name where it is to be written. */
record TxtRecord(String zone, String name, String value) {}
