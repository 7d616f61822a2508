-- Greenlock's tables for PostgreSQL. Keys must sort by their bytes; expires_at is in milliseconds since 1970.

CREATE TABLE IF NOT EXISTS greenlock_record (
    record_key VARCHAR(400) COLLATE "C" NOT NULL PRIMARY KEY,
    record_value BYTEA NOT NULL
);

CREATE TABLE IF NOT EXISTS greenlock_lease (
    lease_name VARCHAR(400) COLLATE "C" NOT NULL PRIMARY KEY,
    token VARCHAR(64) NOT NULL,
    expires_at BIGINT NOT NULL
);
