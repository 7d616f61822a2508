/** The record format, encryption and leases on top of a {@code CertificateStore}, and the built-in stores. */
@NullMarked
package dev.greenlock.internal.store;

import org.jspecify.annotations.NullMarked;
