package dev.greenlock.internal.autoconfigure.properties;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** Limits on names that arrive by SNI. */
@ConfigurationProperties("greenlock.on-demand")
public class OnDemandProperties {

    /** How long a first visitor's handshake waits for its certificate. The order goes on after that. */
    private Duration wait = Duration.ofSeconds(30);

    /** How many handshakes may wait at once. Each counts toward the server's connection limit. */
    private int maxWaiting = 2000;

    /** How long the DomainApprover may take before it counts as failed. */
    private Duration approverTimeout = Duration.ofSeconds(5);

    /** How long a denial is remembered, so that the approver is not asked again. */
    private Duration rememberDenial = Duration.ofMinutes(1);

    /** How many denials are remembered at once. */
    private int maxDenials = 10_000;

    /** How many on-demand and added names are kept in memory. The rest are loaded from the store when visited. */
    private int cacheSize = 20_000;

    /** Whether an application that has a DomainApprover keeps a connection to the CA open, for quicker first visits. */
    private boolean keepWarm = true;

    /** Host name that customers point their domains at. A status then gives the CNAME record, and an announced name waits for it. */
    private @Nullable String dnsTarget;

    /** Zone that greenlock.dns.provider writes to, to which customers can delegate _acme-challenge before they move. */
    private @Nullable String delegationZone;

    /**
     * How long a tenant's names must point elsewhere, once its renewal is due, before it counts as gone. At most an
     * eighth of the certificate's lifetime.
     */
    private Duration leaveAfter = Duration.ofDays(7);

    public Duration getLeaveAfter() {
        return leaveAfter;
    }

    public void setLeaveAfter(Duration leaveAfter) {
        this.leaveAfter = leaveAfter;
    }

    public @Nullable String getDelegationZone() {
        return delegationZone;
    }

    public void setDelegationZone(@Nullable String delegationZone) {
        this.delegationZone = delegationZone;
    }

    public @Nullable String getDnsTarget() {
        return dnsTarget;
    }

    public void setDnsTarget(@Nullable String dnsTarget) {
        this.dnsTarget = dnsTarget;
    }

    public boolean isKeepWarm() {
        return keepWarm;
    }

    public void setKeepWarm(boolean keepWarm) {
        this.keepWarm = keepWarm;
    }

    public Duration getWait() {
        return wait;
    }

    public void setWait(Duration wait) {
        this.wait = wait;
    }

    public int getMaxWaiting() {
        return maxWaiting;
    }

    public void setMaxWaiting(int maxWaiting) {
        this.maxWaiting = maxWaiting;
    }

    public Duration getApproverTimeout() {
        return approverTimeout;
    }

    public void setApproverTimeout(Duration approverTimeout) {
        this.approverTimeout = approverTimeout;
    }

    public Duration getRememberDenial() {
        return rememberDenial;
    }

    public void setRememberDenial(Duration rememberDenial) {
        this.rememberDenial = rememberDenial;
    }

    public int getMaxDenials() {
        return maxDenials;
    }

    public void setMaxDenials(int maxDenials) {
        this.maxDenials = maxDenials;
    }

    public int getCacheSize() {
        return cacheSize;
    }

    public void setCacheSize(int cacheSize) {
        this.cacheSize = cacheSize;
    }
}
