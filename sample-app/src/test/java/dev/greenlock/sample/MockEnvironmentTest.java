package dev.greenlock.sample;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.ApprovalRequest;
import dev.greenlock.DomainApprover;
import dev.greenlock.GreenlockEvent;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.webmvc.test.autoconfigure.AutoConfigureMockMvc;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.http.HttpStatus;
import org.springframework.test.web.servlet.assertj.MockMvcTester;

/** An ordinary test needs no setting: it opens no port and calls no CA. The page is as a real CA's visitors see it. */
@SpringBootTest
@AutoConfigureMockMvc
class MockEnvironmentTest {

    @Autowired
    MockMvcTester mvc;

    @Autowired
    DomainApprover approver;

    @Test
    void theApproverAllowsTenantsOnly() {
        assertThat(approver.approve(ApprovalRequest.of("shop.localhost"))).isEqualTo(Approval.allow());
        assertThat(approver.approve(ApprovalRequest.of("stranger.localhost"))).isEqualTo(Approval.deny());
    }

    @Test
    void withoutTheLocalCaAVisitorCannotAddATenant() {
        assertThat(mvc.post().uri("/").param("name", "bakery")).hasStatus(HttpStatus.FORBIDDEN);

        assertThat(approver.approve(ApprovalRequest.of("bakery.localhost"))).isEqualTo(Approval.deny());
    }

    @Test
    void withoutTheLocalCaThePageHasNoFormNoOtherNamesAndNoFailures(@Autowired ApplicationEventPublisher events) {
        events.publishEvent(new GreenlockEvent.Denied("stranger.localhost"));
        events.publishEvent(new GreenlockEvent.Failed("localhost", "the disk is full", null));

        assertThat(mvc.get().uri("/"))
                .hasStatusOk()
                .bodyText()
                .contains("<h1>localhost</h1>", "only the operator adds tenants")
                .doesNotContain("<form", "shop.localhost", "stranger.localhost", "the disk is full");
    }
}
