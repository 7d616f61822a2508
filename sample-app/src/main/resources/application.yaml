greenlock:
  domains: localhost

sample:
  tenants: shop.localhost
