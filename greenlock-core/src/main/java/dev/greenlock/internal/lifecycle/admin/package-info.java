/** What the application, its settings and its monitoring ask of the lifecycle. */
@NullMarked
package dev.greenlock.internal.lifecycle.admin;

import org.jspecify.annotations.NullMarked;
