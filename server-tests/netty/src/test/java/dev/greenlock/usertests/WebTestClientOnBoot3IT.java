package dev.greenlock.usertests;

class WebTestClientOnBoot3IT extends WebTestClientContract {}
