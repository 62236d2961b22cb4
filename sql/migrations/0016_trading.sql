ALTER TABLE store.prices ADD COLUMN volume DOUBLE;
ALTER TABLE store.prices ADD COLUMN bid DOUBLE;
ALTER TABLE store.prices ADD COLUMN ask DOUBLE;

-- Earlier rows lack the new columns. They must say so, or one that `reload` enters again would blank them.
UPDATE store.comparators SET lacks = trim(coalesce(lacks, '') || ' tags reason');
ALTER TABLE store.comparators ADD COLUMN tags VARCHAR;
ALTER TABLE store.comparators ADD COLUMN reason VARCHAR;
