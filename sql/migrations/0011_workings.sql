ALTER TABLE store.findings ADD COLUMN term_years DOUBLE;
ALTER TABLE store.findings ADD COLUMN year_as_at DATE;

CREATE TABLE store.risk_free_days (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, date DATE, government_pct DOUBLE, day_weight DOUBLE,
    basis VARCHAR, lower_name VARCHAR, upper_name VARCHAR, upper_weight DOUBLE, lower_quoted_pct DOUBLE,
    upper_quoted_pct DOUBLE, lower_yield_pct DOUBLE, upper_yield_pct DOUBLE, lower_load_id INTEGER, upper_load_id INTEGER
);

-- Month after month rests on the same reference years, so each year's days are kept once, under a digest of them.
CREATE TABLE store.premium_years (as_at DATE, methodology VARCHAR, digest VARCHAR);
CREATE TABLE store.premium_year_days (
    digest VARCHAR, year_as_at DATE, bond_id VARCHAR, date DATE, premium_pct DOUBLE, quoted_pct DOUBLE, yield_pct DOUBLE,
    government_pct DOUBLE, basis VARCHAR, lower_name VARCHAR, upper_name VARCHAR, upper_weight DOUBLE, load_id INTEGER
);
CREATE VIEW store.premium_days AS
SELECT * EXCLUDE (digest) FROM store.premium_years JOIN store.premium_year_days USING (digest);

-- The determinations whose tables have been copied to the schema frozen.
CREATE TABLE store.frozen_names (name VARCHAR NOT NULL);
