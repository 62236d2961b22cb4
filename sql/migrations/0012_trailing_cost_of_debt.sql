ALTER TABLE store.curve_yields ADD COLUMN is_real BOOLEAN;

CREATE TABLE store.cost_of_debt_rates (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, estimate_pct DOUBLE, adopted_pct DOUBLE, adopted_by VARCHAR
);
CREATE TABLE store.cost_of_debt_years (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, year_end DATE, rate_pct DOUBLE, basis VARCHAR,
    n_observations INTEGER, estimate_pct DOUBLE, share DOUBLE, rate_year_end DATE
);
