package dev.greenlock.internal.autoconfigure;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;

/**
 * With both stacks on the class path Boot chooses Spring MVC, even while Greenlock is idle or disabled. This comes
 * first, so that the check sees the application's beans alone, and precedes any clash between the stacks' beans.
 */
@AutoConfiguration
@AutoConfigureOrder(Ordered.HIGHEST_PRECEDENCE)
@ConditionalOnWebApplication
@ConditionalOnClass(
        name = {
            "org.springframework.web.reactive.DispatcherHandler",
            "org.springframework.web.servlet.DispatcherServlet"
        })
@Import(WebStackCheck.class)
public final class WebStackAutoConfiguration {}
