databaseChangeLog:
  - changeSet:
      id: tenants
      author: application
      changes:
        - sqlFile:
            path: db/migration/V1__tenants.sql
