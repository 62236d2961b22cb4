-- Tables for the annual work. Each stops with an error, and does not give a short table, if a date has not been run.

-- The methodology that is named; or else the only one that has been run; or else, of several, nz-im-2010.
CREATE OR REPLACE MACRO store.chosen(method) AS (
    SELECT CASE
        WHEN method IS NOT NULL THEN method
        WHEN count(*) = 1 THEN min(run)
        WHEN count(*) = 0 OR bool_or(run = 'nz-im-2010') THEN 'nz-im-2010'
        ELSE error('There are results for ' || string_agg(run, ' and ' ORDER BY run) || '. Choose one with method := ''' || min(run) || '''.')
    END
    FROM (SELECT DISTINCT methodology AS run FROM runs)
);

CREATE OR REPLACE MACRO store.checked_dates(as_ats, method) AS (
    SELECT CASE WHEN count(*) = 0 THEN as_ats::DATE[] ELSE error(
        'There is no run of ' || method || ' as at ' || string_agg(wanted::VARCHAR, ', ') || '. Refresh or backfill it first.'
    ) END
    FROM unnest(as_ats::DATE[]) AS dates(wanted)
    WHERE wanted NOT IN (SELECT as_at FROM runs WHERE methodology = method)
);

CREATE OR REPLACE MACRO determination_parameters(determination) AS TABLE
WITH frozen AS (
    SELECT * FROM determinations WHERE name = determination AND basis = 'prescribed'
), main AS (
    SELECT coalesce(max(term_years) FILTER (is_main), error('There is no determination ' || determination || ' with a main WACC.'))
        AS main_term
    FROM frozen
), services AS (
    SELECT * FROM frozen WHERE term_years = (FROM main)
), lines AS (
    SELECT DISTINCT service, unnest([
        {line: 1, parameter: 'risk_free_pct', value: risk_free_pct, standard_error: NULL},
        {line: 2, parameter: 'debt_premium_pct', value: debt_premium_pct, standard_error: debt_premium_se_pct},
        {line: 3, parameter: 'issuance_cost_pct', value: issuance_cost_pct, standard_error: NULL},
        {line: 4, parameter: 'leverage_pct', value: leverage_pct, standard_error: NULL},
        {line: 5, parameter: 'asset_beta', value: asset_beta, standard_error: asset_beta_se},
        {line: 6, parameter: 'debt_beta', value: debt_beta, standard_error: NULL},
        {line: 7, parameter: 'equity_beta', value: equity_beta, standard_error: NULL},
        {line: 8, parameter: 'market_risk_premium_pct', value: market_risk_premium_pct, standard_error: market_risk_premium_se_pct},
        {line: 9, parameter: 'corporate_tax_pct', value: corporate_tax_pct, standard_error: NULL},
        {line: 10, parameter: 'investor_tax_pct', value: investor_tax_pct, standard_error: NULL},
        {line: 11, parameter: 'cost_of_debt_pct', value: cost_of_debt_pct, standard_error: NULL},
        {line: 12, parameter: 'cost_of_equity_pct', value: cost_of_equity_pct, standard_error: NULL},
        {line: 100 + percentile, parameter: printf('vanilla_pct, percentile %g', percentile), value: vanilla_pct, standard_error: vanilla_se_pct},
        {line: 200 + percentile, parameter: printf('post_tax_pct, percentile %g', percentile), value: post_tax_pct, standard_error: post_tax_se_pct}
    ], recursive := true)
    FROM services
)
SELECT service, main_term AS term_years, parameter, value, standard_error
FROM main LEFT JOIN lines ON true WHERE main_term IS NOT NULL ORDER BY service, line;

CREATE OR REPLACE MACRO table_h4(on_date, term := 5, method := NULL) AS TABLE
SELECT issuer, category, rating, remaining_years, premium_pct, adjusted_pct, role
FROM issuer_premiums
WHERE methodology = store.chosen(method) AND term_years = term AND list_contains(store.checked_dates([on_date], store.chosen(method)), as_at)
ORDER BY category, premium_pct;

CREATE OR REPLACE MACRO table_h18(as_ats, method := NULL) AS TABLE
SELECT symbol, sector, frequency, count(*) AS n_windows, avg(asset_beta) AS asset_beta, avg(leverage_pct) AS leverage_pct
FROM comparator_betas
WHERE methodology = store.chosen(method) AND asset_beta IS NOT NULL AND list_contains(store.checked_dates(as_ats, store.chosen(method)), as_at)
GROUP BY symbol, sector, frequency ORDER BY symbol, frequency;

CREATE OR REPLACE MACRO table_h19(as_ats, method := NULL) AS TABLE
SELECT sector, frequency, count(*) AS n_windows, avg(asset_beta) AS mean, min(asset_beta) AS lowest, max(asset_beta) AS highest
FROM sample_betas
WHERE methodology = store.chosen(method) AND list_contains(store.checked_dates(as_ats, store.chosen(method)), as_at)
GROUP BY sector, frequency ORDER BY sector, frequency;

CREATE OR REPLACE MACRO table_h20(as_ats, method := NULL) AS TABLE
SELECT sector, frequency, count(asset_beta_sd) AS n_windows, avg(asset_beta_sd) AS mean,
    min(asset_beta_sd) AS lowest, max(asset_beta_sd) AS highest
FROM sample_betas
WHERE methodology = store.chosen(method) AND list_contains(store.checked_dates(as_ats, store.chosen(method)), as_at)
GROUP BY sector, frequency ORDER BY sector, frequency;
