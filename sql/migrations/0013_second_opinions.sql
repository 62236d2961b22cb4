CREATE TABLE store.second_opinions (
    as_at DATE, methodology VARCHAR, parameter VARCHAR, subject VARCHAR, opinion VARCHAR, term_years DOUBLE,
    year_as_at DATE, value DOUBLE, other_value DOUBLE, wacc_effect_bp DOUBLE, is_odd BOOLEAN
);
ALTER TABLE store.bond_prices ADD COLUMN dirty_price DOUBLE;
ALTER TABLE store.bond_price_yields ADD COLUMN dirty_price DOUBLE;  -- only where the yield is solved from it
