package dev.greenlock.internal.acme.problem;

/**
 * Why one name of an order failed.
 *
 * @param type the CA's problem type, such as {@code dns} or {@code caa}; empty if it says nothing about the name's own DNS
 * @param detail the CA's words about this name alone; empty if there are none
 * @param message the step, the cause and the remedy
 */
public record NameFailure(String type, String detail, String message) {}
