-- Greenlock's tables for H2. Keys must sort by their bytes; expires_at is in milliseconds since 1970.

CREATE TABLE IF NOT EXISTS greenlock_record (
    record_key VARCHAR(400) NOT NULL PRIMARY KEY,
    record_value VARBINARY(1048576) NOT NULL
);

CREATE TABLE IF NOT EXISTS greenlock_lease (
    lease_name VARCHAR(400) NOT NULL PRIMARY KEY,
    token VARCHAR(64) NOT NULL,
    expires_at BIGINT NOT NULL
);
