CREATE TABLE store.beta_sensitivities (
    as_at DATE, methodology VARCHAR, topic VARCHAR, choice VARCHAR, n_firms INTEGER, asset_beta DOUBLE,
    asset_beta_change DOUBLE, leverage_pct DOUBLE, wacc_pct DOUBLE, wacc_change_pct DOUBLE,
    unrounded_wacc_change_pct DOUBLE, note VARCHAR
);
CREATE TABLE store.reference_day_betas (
    as_at DATE, methodology VARCHAR, frequency VARCHAR, alignment VARCHAR, n_firms INTEGER, asset_beta DOUBLE
);
CREATE TABLE store.comparator_sensitivities (
    as_at DATE, methodology VARCHAR, symbol VARCHAR, frequency VARCHAR, equity_beta DOUBLE, standard_error DOUBLE,
    newey_west_se DOUBLE, dimson_beta DOUBLE, blume_beta DOUBLE, vasicek_beta DOUBLE
);
