-- A copy, for queries, of the folders in determinations/. The folders are the record.
CREATE TABLE store.determinations (
    name VARCHAR NOT NULL, as_at DATE NOT NULL, methodology VARCHAR NOT NULL, frozen_at TIMESTAMP NOT NULL,
    reason VARCHAR, checksum VARCHAR NOT NULL
);
CREATE TABLE store.determination_wacc AS SELECT NULL::VARCHAR AS name, * FROM store.wacc LIMIT 0;
