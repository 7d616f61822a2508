# The profile of scripts/run: a CA in this process, and ports that need no privileges and that no other machine reaches.
server:
  address: 127.0.0.1
  port: 8443

greenlock:
  agree-to-terms: true
  # One type, so that a domain that waits spends one failed validation at a time.
  challenges: http-01
  acme:
    server: local
    local:
      # Short, so that there is a renewal to watch.
      lifetime: 10m
  renewal:
    check-interval: 5s
  http:
    port: 8880
  store:
    directory: ${sample.directory}/store
  on-demand:
    # A name that was tried before it became a tenant works at once.
    remember-denial: 0s
    # What a customer is told to point their domain at.
    dns-target: edge.localhost

sample:
  directory: target/state
  tenants-file: ${sample.directory}/tenants.txt
