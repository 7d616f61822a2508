/** Adapters to the Spring Boot 3.5 classes that Boot 4 moved. */
@NullMarked
package dev.greenlock.internal.autoconfigure.boot3;

import org.jspecify.annotations.NullMarked;
