greenlock:
  agree-to-terms: true

backend: http://127.0.0.1:8080

server:
  http2.enabled: true
  forward-headers-strategy: none   # nothing stands in front, so believe no visitor's X-Forwarded-For

spring.cloud.gateway.server.webflux.routes:
  - id: backend
    uri: ${backend}
    predicates:
      - Path=/**
    filters:
      - PreserveHostHeader
