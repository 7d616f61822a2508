/** A gateway as a user of Greenlock would write it. docs/guides/gateway.md explains it. */
@NullMarked
package dev.greenlock.gateway;

import org.jspecify.annotations.NullMarked;
