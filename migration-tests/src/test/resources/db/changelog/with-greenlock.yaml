databaseChangeLog:
  - include:
      file: db/changelog/db.changelog-master.yaml
  - include:
      file: dev/greenlock/store/changelog.yaml
