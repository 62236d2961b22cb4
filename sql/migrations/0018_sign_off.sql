ALTER TABLE store.loads ADD COLUMN loaded_by VARCHAR;
ALTER TABLE store.loads ADD COLUMN withdrawn_by VARCHAR;
ALTER TABLE store.determinations ADD COLUMN frozen_by VARCHAR;
ALTER TABLE store.judgements ADD COLUMN author VARCHAR;

-- A copy, for queries, of the manifest's approvals.
CREATE TABLE store.approvals (
    name VARCHAR NOT NULL, approved_by VARCHAR NOT NULL, approved_at TIMESTAMP NOT NULL, note VARCHAR,
    checksum VARCHAR NOT NULL, recorded_by VARCHAR, position INTEGER NOT NULL
);
