CREATE TABLE tenants (host VARCHAR(253) PRIMARY KEY);
INSERT INTO tenants VALUES ('tenant.test');
