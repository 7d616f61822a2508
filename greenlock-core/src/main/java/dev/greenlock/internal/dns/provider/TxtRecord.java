package dev.greenlock.internal.dns.provider;

/** One TXT value, at the name where it is to be written. */
public record TxtRecord(String zone, String name, String value) {}
