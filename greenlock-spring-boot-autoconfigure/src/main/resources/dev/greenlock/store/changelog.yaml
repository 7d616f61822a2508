# Greenlock's tables, for an application's Liquibase changelog to include.
# Liquibase keeps a checksum of each script, so a released one is never edited.
databaseChangeLog:
  - logicalFilePath: dev/greenlock/store/changelog.yaml
  - changeSet:
      id: tables-h2
      author: greenlock
      dbms: h2
      changes:
        - sqlFile:
            path: schema-h2.sql
            relativeToChangelogFile: true
            stripComments: true
      rollback: DROP TABLE greenlock_lease; DROP TABLE greenlock_record;
  - changeSet:
      id: tables-mysql
      author: greenlock
      dbms: mariadb, mysql
      changes:
        - sqlFile:
            path: schema-mysql.sql
            relativeToChangelogFile: true
            stripComments: true
      rollback: DROP TABLE greenlock_lease; DROP TABLE greenlock_record;
  - changeSet:
      id: tables-postgresql
      author: greenlock
      dbms: postgresql
      changes:
        - sqlFile:
            path: schema-postgresql.sql
            relativeToChangelogFile: true
            stripComments: true
      rollback: DROP TABLE greenlock_lease; DROP TABLE greenlock_record;
