CREATE TABLE store.outlook (
    as_at DATE, methodology VARCHAR, known_to DATE, shift_bp DOUBLE, premium_shift_bp DOUBLE,
    risk_free_estimate_pct DOUBLE, known_share DOUBLE, usual_miss_bp DOUBLE, debt_premium_pct DOUBLE,
    debt_known_share DOUBLE, wacc_pct DOUBLE, status VARCHAR, position INTEGER
);
