greenlock:
  # Replaced at run time, which must work after AOT processing too.
  domains: build-time.test
  agree-to-terms: true
  # With the file store, the first question to the approver starts the lazy database and Flyway.
  on-demand:
    approver-timeout: 50s
    wait: 55s

spring:
  main:
    lazy-initialization: true

server:
  address: 127.0.0.1

management:
  endpoint:
    health:
      show-components: always
  endpoints:
    web:
      exposure:
        include: health, metrics, greenlock
