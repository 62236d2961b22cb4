-- The inputs as they now stand: for each key, the row of the latest load that is not withdrawn.

CREATE OR REPLACE VIEW store.active_loads AS SELECT load_id FROM store.loads WHERE withdrawn_at IS NULL;

CREATE OR REPLACE VIEW loads AS
SELECT load_id, loaded_at, file_name, origin, sha256, layout, kind, n_rows, n_new, n_revised, n_unchanged,
    first_date, last_date, options, is_simulated, program_version, notes, withdrawn_at, withdrawn_reason, replaces_load_id,
    loaded_by, withdrawn_by
FROM store.loads LEFT JOIN store.load_counts USING (load_id);

CREATE OR REPLACE VIEW downloads AS SELECT * FROM store.downloads;

CREATE OR REPLACE VIEW names AS SELECT * FROM store.names WHERE kind <> 'price';

-- Every revision in force, with one spelling for each name.
CREATE OR REPLACE VIEW store.named_bonds AS
SELECT t.* REPLACE (coalesce(bond_id_names.name, t.bond_id) AS bond_id, coalesce(issuer_names.name, t.issuer) AS issuer, coalesce(lacks, '') AS lacks),
    load_id::BIGINT * 10000000 + source_row AS revision
FROM store.bonds t SEMI JOIN store.active_loads USING (load_id)
LEFT JOIN store.names bond_id_names ON bond_id_names.kind = 'bond' AND bond_id_names.spelling = t.bond_id
LEFT JOIN store.names issuer_names ON issuer_names.kind = 'issuer' AND issuer_names.spelling = t.issuer;

CREATE OR REPLACE VIEW store.named_ratings AS
SELECT t.* REPLACE (coalesce(issuer_names.name, t.issuer) AS issuer),
    load_id::BIGINT * 10000000 + source_row AS revision
FROM store.ratings t SEMI JOIN store.active_loads USING (load_id)
LEFT JOIN store.names issuer_names ON issuer_names.kind = 'issuer' AND issuer_names.spelling = t.issuer;

CREATE OR REPLACE VIEW store.named_issuer_spreads AS
SELECT t.* REPLACE (coalesce(issuer_names.name, t.issuer) AS issuer, coalesce(lacks, '') AS lacks),
    load_id::BIGINT * 10000000 + source_row AS revision
FROM store.issuer_spreads t SEMI JOIN store.active_loads USING (load_id)
LEFT JOIN store.names issuer_names ON issuer_names.kind = 'issuer' AND issuer_names.spelling = t.issuer;

CREATE OR REPLACE VIEW store.named_comparators AS
SELECT t.* REPLACE (coalesce(symbol_names.name, t.symbol) AS symbol, coalesce(index_symbol_names.name, t.index_symbol) AS index_symbol, coalesce(lacks, '') AS lacks),
    load_id::BIGINT * 10000000 + source_row AS revision
FROM store.comparators t SEMI JOIN store.active_loads USING (load_id)
LEFT JOIN store.names symbol_names ON symbol_names.kind = 'symbol' AND symbol_names.spelling = t.symbol
LEFT JOIN store.names index_symbol_names ON index_symbol_names.kind = 'symbol' AND index_symbol_names.spelling = t.index_symbol;

CREATE OR REPLACE VIEW store.named_balance_sheets AS
SELECT t.* REPLACE (coalesce(symbol_names.name, t.symbol) AS symbol, coalesce(lacks, '') AS lacks),
    load_id::BIGINT * 10000000 + source_row AS revision
FROM store.balance_sheets t SEMI JOIN store.active_loads USING (load_id)
LEFT JOIN store.names symbol_names ON symbol_names.kind = 'symbol' AND symbol_names.spelling = t.symbol;

-- An optional column comes from the latest file that had it.
CREATE OR REPLACE VIEW store.register AS
SELECT arg_max_null(bond_id, revision) AS bond_id, arg_max_null(issuer, revision) AS issuer,
    arg_max_null(kind, revision) AS kind, arg_max_null(currency, revision) AS currency,
    arg_max_null(maturity_date, revision) AS maturity_date,
    arg_max_null(coupons_per_year, revision) AS coupons_per_year,
    arg_max_null(rating, revision) FILTER (lacks NOT LIKE '%rating%') AS rating,
    arg_max_null(industry, revision) FILTER (lacks NOT LIKE '%industry%') AS industry,
    arg_max_null(is_state_owned, revision) FILTER (lacks NOT LIKE '%is_state_owned%') AS is_state_owned,
    arg_max_null(is_vanilla, revision) FILTER (lacks NOT LIKE '%is_vanilla%') AS is_vanilla,
    arg_max_null(issue_date, revision) FILTER (lacks NOT LIKE '%issue_date%') AS issue_date,
    arg_max_null(coupon_pct, revision) FILTER (lacks NOT LIKE '%coupon_pct%') AS coupon_pct,
    arg_max_null(day_count, revision) FILTER (lacks NOT LIKE '%day_count%') AS day_count,
    arg_max_null(settlement_days, revision) FILTER (lacks NOT LIKE '%settlement_days%') AS settlement_days,
    arg_max_null(load_id, revision) AS load_id, arg_max_null(source_row, revision) AS source_row
FROM store.named_bonds GROUP BY upper(bond_id);

-- A publisher's bond that the register lists under another id is known by its month of maturity.
CREATE OR REPLACE VIEW store.unregistered_bonds AS
WITH published AS (
    SELECT * FROM store.publisher_bonds SEMI JOIN store.active_loads USING (load_id)
    QUALIFY row_number() OVER (PARTITION BY bond_id ORDER BY load_id DESC) = 1
), sole AS (
    SELECT currency, last_day(maturity_date) AS month_end, min(bond_id) AS registered_as
    FROM store.register WHERE kind = 'government' AND is_vanilla IS NOT false
    GROUP BY ALL HAVING count(*) = 1
)
SELECT published.*, registered_as
FROM published LEFT JOIN sole ON sole.currency = published.currency AND month_end = last_day(maturity_date)
WHERE upper(bond_id) NOT IN (SELECT upper(bond_id) FROM store.register);

CREATE OR REPLACE VIEW bonds AS
SELECT * EXCLUDE (load_id, source_row, coupon_pct, day_count, settlement_days), false AS is_day_assumed,
    load_id, source_row, coupon_pct, day_count, settlement_days
FROM store.register
UNION ALL BY NAME
SELECT * EXCLUDE (registered_as), 'government' AS kind, 2 AS coupons_per_year
FROM store.unregistered_bonds WHERE registered_as IS NULL;

CREATE OR REPLACE VIEW ratings AS
SELECT * EXCLUDE (revision) FROM store.named_ratings
QUALIFY row_number() OVER (PARTITION BY lower(issuer), effective_date, agency ORDER BY revision DESC) = 1;

CREATE OR REPLACE VIEW store.bond_aliases AS
SELECT upper(bond_id) AS alias, bond_id AS registered_as FROM store.register
UNION ALL SELECT upper(bond_id), registered_as FROM store.unregistered_bonds;

CREATE OR REPLACE VIEW store.named_bond_yields AS
SELECT y.* REPLACE (coalesce(registered_as, names.name, y.bond_id) AS bond_id)
FROM store.bond_yields y
LEFT JOIN store.names ON names.kind = 'bond' AND spelling = y.bond_id
LEFT JOIN store.bond_aliases ON alias = upper(coalesce(names.name, y.bond_id))
WHERE y.load_id IN (FROM store.active_loads);

CREATE OR REPLACE VIEW bond_yields AS
SELECT date, bond_id, arg_max(yield_pct, load_id) AS yield_pct, max(load_id) AS load_id,
    arg_max(source_row, load_id) AS source_row, arg_max_null(compounding_per_year, load_id) AS compounding_per_year
FROM store.named_bond_yields GROUP BY date, bond_id;

CREATE OR REPLACE VIEW store.named_bond_prices AS
SELECT p.* REPLACE (coalesce(registered_as, names.name, p.bond_id) AS bond_id)
FROM store.bond_prices p
LEFT JOIN store.names ON names.kind = 'bond' AND spelling = p.bond_id
LEFT JOIN store.bond_aliases ON alias = upper(coalesce(names.name, p.bond_id))
WHERE p.load_id IN (FROM store.active_loads);

CREATE OR REPLACE VIEW bond_prices AS
SELECT date, bond_id, arg_max_null(clean_price, load_id) AS clean_price, max(load_id) AS load_id,
    arg_max(source_row, load_id) AS source_row, arg_max_null(dirty_price, load_id) AS dirty_price
FROM store.named_bond_prices GROUP BY date, bond_id;

CREATE OR REPLACE VIEW bond_price_yields AS
SELECT date, bond_id, clean_price, yield_pct, settlement_date, accrued_interest,
    coalesce(dirty_price, clean_price + accrued_interest) AS dirty_price
FROM store.bond_price_yields;

-- A quote whose file does not say how it compounds follows the last earlier load that said so for that tenor, on that
-- date or before. So no file changes how the rows of an earlier load, or of an earlier date, are read.
CREATE OR REPLACE VIEW curve_yields AS
WITH revisions AS (
    SELECT * REPLACE (coalesce(lacks, '') AS lacks) FROM store.curve_yields SEMI JOIN store.active_loads USING (load_id)
), latest AS (
    SELECT * REPLACE (
        arg_max_null(effective_term_years, load_id) FILTER (lacks NOT LIKE '%effective%') OVER quote AS effective_term_years
    )
    FROM revisions WINDOW quote AS (PARTITION BY curve, term_years, is_month_average, date)
    QUALIFY load_id = max(load_id) OVER quote
), stated AS (
    SELECT curve, term_years, load_id, date, arg_min(coupons_per_year, is_month_average) AS coupons_per_year
    FROM revisions WHERE lacks NOT LIKE '%coupons_per_year%' AND coupons_per_year IS NOT NULL GROUP BY ALL
), changes AS (  -- as a rule, one row for each load and tenor
    FROM stated
    QUALIFY coupons_per_year IS DISTINCT FROM lag(coupons_per_year) OVER (PARTITION BY curve, term_years, load_id ORDER BY date)
), inherited AS (
    SELECT q.curve, q.term_years, q.load_id, q.date, arg_max(s.coupons_per_year, (s.load_id, s.date)) AS inherited_coupons
    FROM latest q JOIN changes s
        ON s.curve = q.curve AND s.term_years = q.term_years AND s.load_id < q.load_id AND s.date <= q.date
    WHERE q.lacks LIKE '%coupons_per_year%' GROUP BY ALL
), marks AS (  -- whether a tenor is real passes on in the same way
    SELECT curve, term_years, load_id, min(date) AS date, bool_or(is_real) AS is_real
    FROM revisions WHERE is_real IS NOT NULL GROUP BY ALL
), marked AS (
    SELECT q.curve, q.term_years, q.load_id, q.date, arg_max(m.is_real, m.load_id) AS was_real
    FROM latest q JOIN marks m
        ON m.curve = q.curve AND m.term_years = q.term_years AND m.load_id < q.load_id AND m.date <= q.date
    WHERE q.lacks LIKE '%is_real%' GROUP BY ALL
)
SELECT latest.* EXCLUDE (lacks) REPLACE (
    coalesce(inherited_coupons, coupons_per_year) AS coupons_per_year, coalesce(is_real, was_real) AS is_real
)
FROM latest LEFT JOIN inherited USING (curve, term_years, load_id, date)
LEFT JOIN marked USING (curve, term_years, load_id, date);

CREATE OR REPLACE VIEW issuer_spreads AS
SELECT as_at, term_years, arg_max_null(issuer, revision) AS issuer, arg_max_null(rating, revision) AS rating,
    arg_max_null(industry, revision) AS industry, arg_max_null(is_state_owned, revision) AS is_state_owned,
    arg_max_null(remaining_years, revision) AS remaining_years,
    arg_max_null(premium_pct, revision) AS premium_pct,
    arg_max_null(currency, revision) FILTER (lacks NOT LIKE '%currency%') AS currency,
    arg_max_null(load_id, revision) AS load_id, arg_max_null(source_row, revision) AS source_row
FROM store.named_issuer_spreads GROUP BY as_at, term_years, lower(issuer);

CREATE OR REPLACE VIEW comparators AS
SELECT arg_max_null(symbol, revision) AS symbol, arg_max_null(name, revision) AS name,
    arg_max_null(country, revision) AS country, arg_max_null(sector, revision) AS sector,
    arg_max_null(index_symbol, revision) AS index_symbol,
    arg_max_null(first_date, revision) FILTER (lacks NOT LIKE '%first_date%') AS first_date,
    arg_max_null(last_date, revision) FILTER (lacks NOT LIKE '%last_date%') AS last_date,
    arg_max_null(sec_cik, revision) FILTER (lacks NOT LIKE '%sec_cik%') AS sec_cik,
    arg_max_null(load_id, revision) AS load_id, arg_max_null(source_row, revision) AS source_row,
    arg_max_null(tags, revision) FILTER (lacks NOT LIKE '%tags%') AS tags,
    arg_max_null(reason, revision) FILTER (lacks NOT LIKE '%reason%') AS reason
FROM store.named_comparators GROUP BY upper(symbol);

CREATE OR REPLACE VIEW judgements AS
WITH parted AS (
    SELECT *, CASE WHEN parameter LIKE '%_quote' THEN subject[-11:] ELSE '' END AS day, CASE parameter
        WHEN 'exclude_issuer' THEN 'issuer' WHEN 'exclude_comparator' THEN 'symbol' ELSE 'bond' END AS named
    FROM store.judgements SEMI JOIN store.active_loads USING (load_id)
), named AS (
    SELECT parted.* EXCLUDE (day, named) REPLACE (coalesce(names.name || day, subject) AS subject)
    FROM parted LEFT JOIN store.names ON kind = named AND spelling || day = subject AND parameter NOT LIKE '%_pct'
)
SELECT * FROM named QUALIFY row_number() OVER (
    PARTITION BY as_at, last_as_at, parameter, lower(subject), methodology ORDER BY load_id DESC, source_row DESC
) = 1;

-- A symbol from one load is shown as loaded. One from several takes each price from the latest load
-- that has it, scaled to the newest file. Only the close and the adjusted close are scaled.
CREATE OR REPLACE VIEW store.linked_prices AS
SELECT * FROM store.prices
WHERE load_id IN (FROM store.active_loads) AND symbol NOT IN (SELECT symbol FROM store.price_scales)
UNION ALL
SELECT date, symbol, arg_max(close * close_scale, load_id), arg_max(adj_close * adj_close_scale, load_id),
    arg_max(traded_close, load_id), max(load_id), arg_max(source_row, load_id),
    arg_max(volume, load_id), arg_max(bid, load_id), arg_max(ask, load_id)
FROM store.prices JOIN store.price_scales USING (load_id, symbol)
GROUP BY date, symbol;

CREATE OR REPLACE VIEW prices AS
SELECT p.* REPLACE (coalesce(name, symbol) AS symbol)
FROM store.linked_prices p LEFT JOIN (FROM store.names WHERE kind = 'price') ON spelling = symbol;

CREATE OR REPLACE VIEW store.named_price_joins AS
SELECT j.* REPLACE (coalesce(name, symbol) AS symbol)
FROM store.price_joins j LEFT JOIN store.names ON kind = 'price' AND spelling = symbol;

CREATE OR REPLACE VIEW store.stated_currencies AS
SELECT DISTINCT coalesce(name, symbol) AS symbol, currency
FROM store.price_currencies SEMI JOIN store.active_loads USING (load_id)
LEFT JOIN store.names ON kind = 'symbol' AND spelling = symbol;

-- Market value from the SEC's share count needs the price as traded. A split between the year end and
-- the filing leaves it unclear which shares were counted, so that year end gets no market value. A firm that
-- reports in another currency may well be priced in US dollars, so its prices must state theirs.
CREATE OR REPLACE VIEW store.sec_balance_sheets AS
WITH latest AS (
    SELECT * FROM store.company_facts SEMI JOIN store.active_loads USING (load_id) WHERE sec_cik IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY sec_cik, date ORDER BY load_id DESC) = 1
), facts AS (
    SELECT latest.* REPLACE (coalesce(comparators.symbol, latest.symbol) AS symbol, coalesce(currency, 'USD') AS currency)
    FROM latest LEFT JOIN main.comparators USING (sec_cik)  -- in this schema, a bare name is the table of every load
), traded AS (
    SELECT symbol, date, traded_close, traded_close / coalesce(adj_close, close) AS adjustment FROM main.prices
    WHERE traded_close IS NOT NULL AND symbol IN (SELECT symbol FROM facts)
)
SELECT facts.symbol, facts.date, net_debt,
    CASE WHEN facts.date - year_end.date <= 7 AND coalesce(
        abs(ln(filed.adjustment / year_end.adjustment)) < 0.15,
        abs(ln(filed.traded_close / year_end.traded_close)) < 0.3  -- with no adjusted price, a split is a large move
    ) AND (currency = 'USD' OR [currency] = (
        SELECT list(stated.currency) FROM store.stated_currencies stated WHERE stated.symbol = facts.symbol
    )) THEN shares * year_end.traded_close END AS market_cap,
    currency, load_id, source_row
FROM facts
ASOF LEFT JOIN traded year_end ON year_end.symbol = facts.symbol AND year_end.date <= facts.date
ASOF LEFT JOIN traded filed ON filed.symbol = facts.symbol AND filed.date <= facts.shares_filed_date
WHERE facts.symbol IS NOT NULL;

-- A site restates share counts for splits up to the day of the download, and an annual report does not. The two agree
-- only after the last split, so the traded prices must show none from the year end to at least the file's last one.
CREATE OR REPLACE VIEW store.counted_balance_sheets AS
WITH facts AS (
    SELECT f.* REPLACE (coalesce(name, symbol) AS symbol)
    FROM store.company_facts f SEMI JOIN store.active_loads USING (load_id)
    LEFT JOIN store.names ON kind = 'symbol' AND spelling = symbol WHERE sec_cik IS NULL
    QUALIFY row_number() OVER (PARTITION BY upper(coalesce(name, symbol)), date ORDER BY load_id DESC) = 1
), traded AS (
    SELECT upper(symbol) AS ticker, date, traded_close, coalesce(
        abs(ln(traded_close / adj_close / lag(traded_close / adj_close) OVER by_day)) >= 0.15,
        abs(ln(traded_close / lag(traded_close) OVER by_day)) >= 0.3
    ) AS is_split
    FROM main.prices WHERE traded_close IS NOT NULL AND upper(symbol) IN (SELECT upper(symbol) FROM facts)
    WINDOW by_day AS (PARTITION BY symbol ORDER BY date)
), spans AS (
    SELECT ticker, max(date) AS last_priced, max(date) FILTER (is_split) AS last_split FROM traded GROUP BY ticker
)
SELECT facts.symbol, facts.date, net_debt,
    CASE WHEN facts.date - year_end.date <= 7 AND shares_filed_date - last_priced <= 7
        AND coalesce(last_split <= year_end.date, true) AND NOT EXISTS (
            FROM store.stated_currencies stated WHERE stated.symbol = facts.symbol AND stated.currency <> facts.currency
        ) THEN shares * year_end.traded_close END AS market_cap,
    currency, load_id, source_row
FROM facts
ASOF LEFT JOIN traded year_end ON year_end.ticker = upper(facts.symbol) AND year_end.date <= facts.date
LEFT JOIN spans ON spans.ticker = upper(facts.symbol);

CREATE OR REPLACE VIEW balance_sheets AS
WITH supplied AS (
    SELECT symbol, date, arg_max_null(net_debt, revision) AS net_debt, arg_max_null(market_cap, revision) AS market_cap,
        arg_max_null(currency, revision) FILTER (lacks NOT LIKE '%currency%') AS currency,
        arg_max_null(leverage_pct, revision) AS leverage_pct,
        arg_max_null(load_id, revision) AS load_id, arg_max_null(source_row, revision) AS source_row
    FROM store.named_balance_sheets GROUP BY symbol, date
), own AS (
    SELECT * FROM supplied
    UNION ALL BY NAME
    SELECT * FROM store.counted_balance_sheets counted
    WHERE NOT EXISTS (FROM supplied WHERE supplied.symbol = counted.symbol AND abs(supplied.date - counted.date) <= 45)
)
SELECT * FROM own
UNION ALL BY NAME
SELECT * FROM store.sec_balance_sheets sec
WHERE NOT EXISTS (FROM own WHERE own.symbol = sec.symbol AND abs(own.date - sec.date) <= 45);

-- Revisions that may not be meant: a blank cell that undoes a mark, and two files that disagree on a judged rate.
CREATE OR REPLACE VIEW store.disputes AS
WITH marks AS (
    SELECT 'bond' AS kind, bond_id AS subject, revision, lacks, unnest([
        {detail: 'is_vanilla', is_blank: is_vanilla IS NULL, is_marked: is_vanilla IS false},
        {detail: 'is_state_owned', is_blank: is_state_owned IS NULL, is_marked: is_state_owned IS true},
        {detail: 'rating', is_blank: rating IS NULL, is_marked: rating IS NOT NULL}
    ], recursive := true) FROM store.named_bonds
    UNION ALL
    SELECT 'symbol', symbol, revision, lacks, unnest([
        {detail: 'first_date', is_blank: first_date IS NULL, is_marked: first_date IS NOT NULL},
        {detail: 'last_date', is_blank: last_date IS NULL, is_marked: last_date IS NOT NULL}
    ], recursive := true) FROM store.named_comparators
), judged AS (  -- each file's last word on each rate
    SELECT j.*, printf('%g%% in %s (load %d)', value, file_name, load_id) AS words
    FROM store.judgements j SEMI JOIN store.active_loads USING (load_id) JOIN store.loads USING (load_id)
    WHERE parameter LIKE '%_pct'
    QUALIFY row_number() OVER (PARTITION BY as_at, last_as_at, parameter, subject, methodology, origin ORDER BY load_id DESC) = 1
)
SELECT kind, arg_max(subject, revision) AS subject, detail, NULL::DATE AS first_date, NULL::DATE AS last_date
FROM marks WHERE lacks NOT LIKE '%' || detail || '%' GROUP BY kind, upper(subject), detail
HAVING arg_max(is_blank, revision) AND arg_max(is_marked, revision) FILTER (NOT is_blank)
UNION ALL BY NAME
SELECT 'judgement' AS kind, subject, string_agg(words, ', and ' ORDER BY load_id DESC) AS detail, as_at AS first_date,
    last_as_at AS last_date, parameter, methodology
FROM judged GROUP BY as_at, last_as_at, parameter, subject, methodology HAVING min(value) < max(value);

-- Two files that disagree on many of a bond's yields or prices.
CREATE OR REPLACE VIEW store.quote_disputes AS
WITH sharing_days AS (  -- only these loads can disagree
    SELECT one.load_id FROM store.load_counts one JOIN store.load_counts other USING (kind)
    WHERE kind IN ('bond_yields', 'bond_prices') AND one.load_id <> other.load_id
        AND one.first_date <= other.last_date AND other.first_date <= one.last_date
), every_quote AS NOT MATERIALIZED (
    SELECT 'yields' AS kind, bond_id, date, load_id, yield_pct AS quote, 0.05 AS tolerance FROM store.named_bond_yields
    UNION ALL  -- about as much, on a five-year bond
    SELECT 'clean prices', bond_id, date, load_id, clean_price, 0.25 FROM store.named_bond_prices
    UNION ALL
    SELECT 'dirty prices', bond_id, date, load_id, dirty_price, 0.25 FROM store.named_bond_prices
), quotes AS NOT MATERIALIZED (
    FROM every_quote WHERE load_id IN (FROM sharing_days)
), quoted AS (  -- each file's last word on each quote that has ever differed
    SELECT quotes.*, printf('%s (load %d)', file_name, load_id) AS words
    FROM quotes JOIN store.loads USING (load_id) SEMI JOIN (
        SELECT kind, bond_id, date FROM quotes GROUP BY ALL HAVING max(quote) - min(quote) > min(tolerance)
    ) USING (kind, bond_id, date)
    WHERE quote IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY kind, bond_id, date, origin ORDER BY load_id DESC) = 1
), rivals AS (  -- those that differ from the quote in force
    SELECT kind, bond_id, date, load_id, words, arg_max(words, load_id) OVER same_quote AS used
    FROM quoted WINDOW same_quote AS (PARTITION BY kind, bond_id, date)
    QUALIFY abs(quote - arg_max(quote, load_id) OVER same_quote) > tolerance
)
SELECT kind, bond_id AS subject, words || ' and ' || used AS detail, min(date) AS first_date, max(date) AS last_date
FROM rivals GROUP BY kind, bond_id, load_id, words, used, last_day(date) HAVING count(*) >= 10
QUALIFY row_number() OVER (PARTITION BY kind, bond_id, used, min(date), max(date) ORDER BY load_id DESC) = 1;
