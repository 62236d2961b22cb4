-- The private tables. Analysts use the views over them, so that these can change.

-- A copy of the archive's manifest, as far as it has been applied. A load's id is its line number.
CREATE TABLE store.manifest (position INTEGER NOT NULL, line VARCHAR NOT NULL);

CREATE TABLE store.loads (
    load_id INTEGER NOT NULL, loaded_at TIMESTAMP NOT NULL, file_name VARCHAR NOT NULL, origin VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL, layout VARCHAR, options VARCHAR NOT NULL, is_simulated BOOLEAN NOT NULL,
    program_version VARCHAR NOT NULL, notes VARCHAR, withdrawn_at TIMESTAMP, withdrawn_reason VARCHAR
);
CREATE TABLE store.load_counts (
    load_id INTEGER NOT NULL, kind VARCHAR NOT NULL, n_rows BIGINT, n_new BIGINT, n_revised BIGINT,
    n_unchanged BIGINT, first_date DATE, last_date DATE
);
CREATE TABLE store.downloads (
    source VARCHAR NOT NULL, origin VARCHAR NOT NULL, requested_at TIMESTAMP NOT NULL, sha256 VARCHAR, failure VARCHAR
);

-- Every row of every load. Nothing here is ever changed or deleted.
CREATE TABLE store.bonds (
    bond_id VARCHAR, issuer VARCHAR, kind VARCHAR, currency VARCHAR, maturity_date DATE, coupons_per_year INTEGER,
    rating VARCHAR, industry VARCHAR, is_state_owned BOOLEAN, is_vanilla BOOLEAN, issue_date DATE,
    load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.ratings (
    issuer VARCHAR, effective_date DATE, rating VARCHAR, agency VARCHAR, load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.bond_yields (date DATE, bond_id VARCHAR, yield_pct DOUBLE, load_id INTEGER, source_row INTEGER);
CREATE TABLE store.curve_yields (
    date DATE, curve VARCHAR, term_years DOUBLE, yield_pct DOUBLE, coupons_per_year INTEGER, is_month_average BOOLEAN,
    load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.issuer_spreads (
    as_at DATE, term_years DOUBLE, issuer VARCHAR, rating VARCHAR, industry VARCHAR, is_state_owned BOOLEAN,
    remaining_years DOUBLE, premium_pct DOUBLE, currency VARCHAR, load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.comparators (
    symbol VARCHAR, name VARCHAR, country VARCHAR, sector VARCHAR, index_symbol VARCHAR, first_date DATE,
    last_date DATE, sec_cik BIGINT, load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.prices (
    date DATE, symbol VARCHAR, close DOUBLE, adj_close DOUBLE, traded_close DOUBLE, load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.balance_sheets (
    symbol VARCHAR, date DATE, net_debt DOUBLE, market_cap DOUBLE, currency VARCHAR, leverage_pct DOUBLE,
    load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.judgements (
    as_at DATE, parameter VARCHAR, subject VARCHAR, value DOUBLE, reason VARCHAR, methodology VARCHAR,
    load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.publisher_bonds (
    bond_id VARCHAR, issuer VARCHAR, currency VARCHAR, maturity_date DATE, is_day_assumed BOOLEAN,
    load_id INTEGER, source_row INTEGER
);
CREATE TABLE store.company_facts (
    sec_cik BIGINT, date DATE, symbol VARCHAR, net_debt DOUBLE, shares DOUBLE, shares_filed_date DATE,
    load_id INTEGER, source_row INTEGER
);

-- For each symbol that is in several loads: what chain-links them, and where the link is missing or doubtful.
CREATE TABLE store.price_scales (load_id INTEGER, symbol VARCHAR, close_scale DOUBLE, adj_close_scale DOUBLE);
CREATE TABLE store.price_joins (symbol VARCHAR, basis VARCHAR, date DATE, factor DOUBLE);

CREATE TABLE store.runs (
    run_id INTEGER NOT NULL, run_at TIMESTAMP NOT NULL, command VARCHAR NOT NULL, methodology VARCHAR NOT NULL,
    settings VARCHAR NOT NULL, program_version VARCHAR NOT NULL, load_ids INTEGER[] NOT NULL
);
-- The run that each date's results come from. A rerun replaces them.
CREATE TABLE store.run_dates (as_at DATE NOT NULL, methodology VARCHAR NOT NULL, run_id INTEGER NOT NULL);

CREATE TABLE store.risk_free_rates (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, estimate_pct DOUBLE, adopted_pct DOUBLE, basis VARCHAR,
    n_days INTEGER, adopted_by VARCHAR
);
CREATE TABLE store.bond_premiums (
    as_at DATE, methodology VARCHAR, bond_id VARCHAR, issuer VARCHAR, rating VARCHAR, remaining_years DOUBLE,
    premium_pct DOUBLE, n_days INTEGER, maturity_date DATE, basis VARCHAR
);
CREATE TABLE store.issuer_premiums (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, issuer VARCHAR, rating VARCHAR, category VARCHAR,
    remaining_years DOUBLE, premium_pct DOUBLE, adjusted_pct DOUBLE, role VARCHAR, notches INTEGER, basis VARCHAR,
    lower_bond_id VARCHAR, upper_bond_id VARCHAR, upper_weight DOUBLE, reason VARCHAR
);
CREATE TABLE store.debt_premiums (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, estimate_pct DOUBLE, adopted_pct DOUBLE, floor_pct DOUBLE,
    standard_error_pct DOUBLE, basis VARCHAR, adopted_by VARCHAR, notch_slope_pct DOUBLE
);
CREATE TABLE store.trailing_premiums (
    as_at DATE, methodology VARCHAR, term_years DOUBLE, year_as_at DATE, premium_pct DOUBLE, basis VARCHAR
);
CREATE TABLE store.comparator_betas (
    as_at DATE, methodology VARCHAR, symbol VARCHAR, frequency VARCHAR, n_returns INTEGER, equity_beta DOUBLE,
    standard_error DOUBLE, r_squared DOUBLE, leverage_pct DOUBLE, asset_beta DOUBLE, price_basis VARCHAR,
    sector VARCHAR, n_year_ends INTEGER
);
CREATE TABLE store.sample_betas (
    as_at DATE, methodology VARCHAR, sector VARCHAR, frequency VARCHAR, n_firms INTEGER, asset_beta DOUBLE,
    asset_beta_sd DOUBLE, leverage_pct DOUBLE
);
CREATE TABLE store.wacc (
    as_at DATE, methodology VARCHAR, service VARCHAR, term_years DOUBLE, basis VARCHAR, percentile DOUBLE,
    period_start DATE, risk_free_pct DOUBLE, debt_premium_pct DOUBLE, issuance_cost_pct DOUBLE, leverage_pct DOUBLE,
    asset_beta DOUBLE, debt_beta DOUBLE, market_risk_premium_pct DOUBLE, corporate_tax_pct DOUBLE,
    investor_tax_pct DOUBLE, equity_increment_pct DOUBLE, gamma DOUBLE, inflation_pct DOUBLE, asset_beta_se DOUBLE,
    market_risk_premium_se_pct DOUBLE, debt_premium_se_pct DOUBLE, fixed_se_pct DOUBLE, capm VARCHAR,
    levering VARCHAR, equity_beta_step DOUBLE, equity_beta DOUBLE, cost_of_debt_pct DOUBLE, cost_of_equity_pct DOUBLE,
    vanilla_se_pct DOUBLE, post_tax_se_pct DOUBLE, vanilla_pct DOUBLE, post_tax_pct DOUBLE, real_vanilla_pct DOUBLE,
    real_post_tax_pct DOUBLE, is_main BOOLEAN
);
CREATE TABLE store.findings (
    as_at DATE, methodology VARCHAR, severity VARCHAR, check_name VARCHAR, subject VARCHAR, message VARCHAR
);
