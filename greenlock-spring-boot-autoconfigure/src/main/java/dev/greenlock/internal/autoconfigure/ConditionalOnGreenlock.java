package dev.greenlock.internal.autoconfigure;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.Conditional;

/** Matches when Greenlock is enabled and has something to do: a site, a place to find some, or an approver. */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Conditional(OnGreenlockCondition.class)
public @interface ConditionalOnGreenlock {}
