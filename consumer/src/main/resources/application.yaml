greenlock:
  domains: app.test
  agree-to-terms: true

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
