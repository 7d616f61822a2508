package dev.greenlock.usertests;

import org.springframework.boot.webtestclient.autoconfigure.AutoConfigureWebTestClient;

@AutoConfigureWebTestClient
class WebTestClientOnBoot4IT extends WebTestClientContract {}
