CREATE TABLE store.samples (
    as_at DATE, methodology VARCHAR, sample VARCHAR, frequency VARCHAR, n_firms INTEGER, asset_beta DOUBLE,
    median_asset_beta DOUBLE, asset_beta_sd DOUBLE, mean_se DOUBLE, leverage_pct DOUBLE,
    lower_quartile_asset_beta DOUBLE, upper_quartile_asset_beta DOUBLE
);
CREATE TABLE store.sample_members (
    as_at DATE, methodology VARCHAR, sample VARCHAR, symbol VARCHAR, is_in BOOLEAN, reason VARCHAR, screen VARCHAR,
    traded_share DOUBLE, bid_ask_pct DOUBLE
);
CREATE TABLE store.period_sample_members (
    as_at DATE, methodology VARCHAR, years_before INTEGER, sample VARCHAR, symbol VARCHAR, is_in BOOLEAN, reason VARCHAR,
    screen VARCHAR, traded_share DOUBLE, bid_ask_pct DOUBLE
);
