/** What an operator sees: metrics, health and the Actuator endpoint. */
@NullMarked
package dev.greenlock.internal.actuator;

import org.jspecify.annotations.NullMarked;
