"""Every result table and column, described once. The frames, the views and the data dictionary come from this."""

from .table import Column, table

ADOPTED_BY = Column("adopted_by", "varchar", "What set the adopted figure: estimate, judgement or methodology.")
ADOPTED_PCT = Column(
    "adopted_pct", "double", "The figure that WACC uses: the estimate rounded, or a judged or prescribed value."
)
ASSET_BETA = Column("asset_beta", "double", "Beta without the effect of leverage.")
EQUITY_BETA = Column("equity_beta", "double", "OLS slope of the share's returns on its index's.")
ESTIMATE_PCT = Column("estimate_pct", "double", "The estimate from the data, unrounded. Null if there is none.")
FREQUENCY = Column("frequency", "varchar", "The length of a return: daily, weekly, four_weekly or monthly.")
ISSUER = Column("issuer", "varchar", "The issuer's name.")
LEVERAGE_PCT = Column("leverage_pct", "double", "Net debt as a share of net debt plus the market value of equity.")
N_DAYS = Column("n_days", "integer", "Days that gave a value. Null for month averages.")
N_FIRMS = Column("n_firms", "integer", "Firms that have an asset beta.")
PREMIUM_PCT = Column("premium_pct", "double", "Yield over government bonds of the same maturity.")
RATING = Column("rating", "varchar", "Credit rating on S&P's scale.")
REMAINING_YEARS = Column("remaining_years", "double", "Years to maturity from as_at; the term itself if interpolated.")
SECTOR = Column("sector", "varchar", "The comparator's sector. In a sample's rows, all is the whole sample.")
STANDARD_ERROR = Column("standard_error", "double", "OLS standard error of the equity beta.")
SYMBOL = Column("symbol", "varchar", "The ticker of a share or index.")
TERM_YEARS = Column("term_years", "double", "The term in years.")
YEAR_AS_AT = Column("year_as_at", "date", "The date of that year's premium: for a reference year, the day after it.")
YEAR_END = Column("year_end", "date", "The last day of the year.")
BOND_ID = Column("bond_id", "varchar", "The bond's identifier.")
DATE = Column("date", "date", "The date of the observation.")
GOVERNMENT_PCT = Column("government_pct", "double", "The government yield, interpolated between the two.")
GOVERNMENT_PAIR = [
    Column("basis", "varchar", "The government yields used: bonds, or by tenor daily_curve or monthly_curve."),
    Column("lower_name", "varchar", "The government bond or tenor on the short side."),
    Column("upper_name", "varchar", "The one on the long side."),
    Column("upper_weight", "double", "The weight on the longer."),
]
YEARS_BEFORE = Column("years_before", "integer", "How many years before as_at the beta's window ends.")
SAMPLE_FIGURES = [
    N_FIRMS,
    ASSET_BETA,
    Column("asset_beta_sd", "double", "Sample standard deviation of the asset beta across firms."),
    LEVERAGE_PCT,
]
FIRM_FIGURES = [
    Column("n_returns", "integer", "Returns in the regression; over several reference days, the fewest."),
    EQUITY_BETA,
    STANDARD_ERROR,
    Column("r_squared", "double", "Share of the variance of returns that the index explains."),
    LEVERAGE_PCT,
    ASSET_BETA,
    Column("price_basis", "varchar", "The prices used: adj_close or close."),
    SECTOR,
    Column("n_year_ends", "integer", "Year ends in the firm's mean leverage."),
]

SAMPLE = Column("sample", "varchar", "The sample's name; all is every firm.")
MEMBERSHIP = [
    Column("is_in", "boolean", "Whether the firm is in the sample."),
    Column("reason", "varchar", "Why it is in, or each reason that it is out."),
    Column("screen", "varchar", "The first screen that it fails: the setting's name, or beta if it has no asset beta."),
    Column("traded_share", "double", "Of its index's days in the window, the share on which its volume is above zero."),
    Column("bid_ask_pct", "double", "The window's mean of (ask - bid) / mid."),
]

RESULTS = {
    "wacc": table(
        "figure",
        "The cost of capital with all its inputs: a row for each service, term, basis and percentile.",
        [
            Column("service", "varchar", "The regulated service, or the case in a range."),
            TERM_YEARS,
            Column(
                "basis",
                "varchar",
                "prescribed is the official figure; estimated takes beta and leverage from the comparators.",
            ),
            Column("percentile", "double", "The percentile of WACC's distribution; 50 is the mid-point."),
        ],
        [
            Column(
                "period_start",
                "date",
                "The first day of the regulatory period, from which tax rates and TAMRP are weighted.",
            ),
            Column("risk_free_pct", "double", "The adopted risk-free rate."),
            Column("debt_premium_pct", "double", "The adopted debt premium."),
            Column("issuance_cost_pct", "double", "Yearly cost of issuing debt."),
            LEVERAGE_PCT,
            ASSET_BETA,
            Column("debt_beta", "double", "Beta of the firm's debt."),
            Column(
                "market_risk_premium_pct", "double", "Market risk premium; tax-adjusted (TAMRP) under brennan_lally."
            ),
            Column("corporate_tax_pct", "double", "Corporate tax rate, time-weighted over the term."),
            Column("investor_tax_pct", "double", "Investors' tax rate, time-weighted over the term."),
            Column("equity_increment_pct", "double", "An amount added to the CAPM's cost of equity."),
            Column("gamma", "double", "The value of imputation credits, from 0 to 1."),
            Column("inflation_pct", "double", "Expected inflation, if the methodology sets it."),
            Column("asset_beta_se", "double", "Standard error of the asset beta."),
            Column("market_risk_premium_se_pct", "double", "Standard error of the market risk premium."),
            Column("debt_premium_se_pct", "double", "Standard error of the debt premium."),
            Column("fixed_se_pct", "double", "WACC's standard error, where the methodology fixes it."),
            Column("capm", "varchar", "The model of the cost of equity: brennan_lally or classical."),
            Column(
                "levering", "varchar", "The formula between asset and equity betas: tax_neutral, hamada or monkhouse."
            ),
            Column("equity_beta_step", "double", "The step that the equity beta is rounded to; 0 for none."),
            Column("equity_beta", "double", "The asset beta re-levered, and rounded as the methodology says."),
            Column("cost_of_debt_pct", "double", "Risk-free rate plus debt premium plus issuance cost, before tax."),
            Column("cost_of_equity_pct", "double", "Cost of equity at the mid-point."),
            Column("vanilla_se_pct", "double", "Standard error of the vanilla WACC."),
            Column("post_tax_se_pct", "double", "Standard error of the post-tax WACC."),
            Column("vanilla_pct", "double", "Vanilla WACC at the percentile."),
            Column("post_tax_pct", "double", "Post-tax WACC at the percentile."),
            Column("real_vanilla_pct", "double", "Vanilla WACC net of inflation."),
            Column("real_post_tax_pct", "double", "Post-tax WACC net of inflation."),
            Column(
                "is_main",
                "boolean",
                "Whether this is the main WACC: prescribed, for the main service and term, at the price-path "
                "percentile.",
            ),
            Column(
                "is_stale",
                "boolean",
                "Whether the inputs or settings have changed since the run, so that a rerun would move a figure.",
            ),
            Column(
                "is_price_path",
                "boolean",
                "Whether this is the percentile that the service's price path uses. Null in results of regwacc 0.1.",
            ),
            Column("unconfirmed", "varchar", "The settings behind this row whose values are unconfirmed, if any."),
        ],
    ),
    "risk_free_rates": table(
        "figure",
        "The risk-free rate: a row for each term.",
        [TERM_YEARS],
        [
            ESTIMATE_PCT,
            ADOPTED_PCT,
            Column(
                "basis",
                "varchar",
                "The yields used: bonds, or as proxies daily_curve or monthly_curve. With no estimate, judgement.",
            ),
            N_DAYS,
            ADOPTED_BY,
        ],
    ),
    "debt_premiums": table(
        "figure",
        "The debt premium: a row for each term.",
        [TERM_YEARS],
        [
            ESTIMATE_PCT,
            ADOPTED_PCT,
            Column(
                "floor_pct",
                "double",
                "The highest premium of a category a issuer short of the term with a year left, if none is at term.",
            ),
            Column(
                "standard_error_pct",
                "double",
                "Standard deviation of the category a issuers near the term, or the methodology's minimum.",
            ),
            Column(
                "basis",
                "varchar",
                "Where the estimate comes from: bonds, issuer_spreads, corporate_curve or trailing_average; or "
                "implied, by a trailing cost of debt. With no estimate, judgement or methodology.",
            ),
            ADOPTED_BY,
            Column("notch_slope_pct", "double", "The premium for one rating notch that adjusted the evidence."),
            Column(
                "ceiling_pct",
                "double",
                "The lowest premium of a category a issuer beyond the term, if none is at term.",
            ),
        ],
    ),
    "issuer_premiums": table(
        "figure",
        "Each issuer's premium and its part in the estimate: a row for each term and issuer.",
        [TERM_YEARS, ISSUER],
        [
            RATING,
            Column("category", "varchar", "Place in the IM's order of regard, a to e."),
            REMAINING_YEARS,
            PREMIUM_PCT,
            Column("adjusted_pct", "double", "For evidence, the premium adjusted to the target rating."),
            Column("role", "varchar", "evidence, floor, ceiling, anomalous, excluded or context."),
            Column("notches", "integer", "Rating notches below the target; negative if above."),
            Column("basis", "varchar", "Where the premium comes from: bonds or issuer_spreads."),
            Column("lower_bond_id", "varchar", "The issuer's bond on the short side of the term, or its nearest."),
            Column("upper_bond_id", "varchar", "The issuer's bond on the long side of the term, or its nearest."),
            Column("upper_weight", "double", "The weight on the longer bond."),
            Column("reason", "varchar", "Why the issuer has its role."),
            Column("bound", "varchar", "floor or ceiling, if the issuer is among those that can set it."),
            Column("is_in_standard_error", "boolean", "Whether the issuer counts in the premium's standard error."),
        ],
    ),
    "bond_premiums": table(
        "figure",
        "Each corporate bond's premium over government yields: a row for each bond.",
        [BOND_ID],
        [
            ISSUER,
            RATING,
            REMAINING_YEARS,
            PREMIUM_PCT,
            N_DAYS,
            Column("maturity_date", "date", "The date on which the bond is repaid."),
            Column("basis", "varchar", "The government yields used: bonds, or daily_curve as a proxy."),
        ],
    ),
    "trailing_premiums": table(
        "figure",
        "The years in a trailing average of the debt premium: a row for each term and year.",
        [TERM_YEARS, YEAR_AS_AT],
        [PREMIUM_PCT, Column("basis", "varchar", "Where that year's premium comes from.")],
    ),
    "cost_of_debt_rates": table(
        "figure",
        "A trailing cost of debt, before issuance costs: a row for each term.",
        [TERM_YEARS],
        [ESTIMATE_PCT, ADOPTED_PCT, ADOPTED_BY],
    ),
    "cost_of_debt_years": table(
        "figure",
        "The years in a trailing cost of debt: a row for each term and year.",
        [TERM_YEARS, YEAR_END],
        [
            Column("rate_pct", "double", "The year's rate as it counts, before issuance costs."),
            Column("basis", "varchar", "curves, judgement, or transition if it takes a later year's rate."),
            Column("n_observations", "integer", "The dates behind estimate_pct, summed over the curves."),
            Column("estimate_pct", "double", "The weighted mean of the curves' means. Null if they lack a month."),
            Column("share", "double", "The year's share of the trailing rate, as a fraction."),
            Column("rate_year_end", "date", "The last day of the year whose rate it takes."),
        ],
    ),
    "fitted_premiums": table(
        "cross_check",
        "A cross-check on the debt premium, from a curve fitted to the whole market: a row for each term.",
        [TERM_YEARS],
        [
            RATING,
            Column("premium_pct", "double", "The curve's premium at the term, for the target rating."),
            Column("n_bonds", "integer", "Bonds that the curve is fitted to."),
            Column("rmse_pct", "double", "Root mean square of the bonds' distances from the curve."),
            Column("level_pct", "double", "Nelson-Siegel-Svensson coefficient on the constant."),
            Column("slope_pct", "double", "The coefficient on the slope, which decays over decay_years."),
            Column("hump_pct", "double", "The coefficient on the hump at decay_years."),
            Column("second_hump_pct", "double", "The coefficient on the hump at second_decay_years."),
            Column("decay_years", "double", "The decay time of the slope and the first hump."),
            Column("second_decay_years", "double", "The decay time of the second hump."),
            Column("above_shift_pct", "double", "Added for bonds rated one notch higher. Null if there are none."),
            Column("below_shift_pct", "double", "Added for bonds rated one notch lower. Null if there are none."),
        ],
    ),
    "reference_points": table(
        "cross_check",
        "Post-tax returns to set the main WACC beside, as the IM's reasonableness tests do: a row for each point.",
        [
            Column("point_group", "varchar", "Such as debt, average_firm, regulator, independent or other_model."),
            Column("name", "varchar", "What the point is."),
            Column("basis", "varchar", "recomputed from this date's rates, or printed in its source at its own date."),
        ],
        [
            Column("month", "varchar", "The month that the point describes, such as 2010-09."),
            Column("post_tax_pct", "double", "The post-tax return."),
            Column("low_pct", "double", "The low end, if the source gives a range."),
            Column("high_pct", "double", "The high end, if the source gives a range."),
            Column("source", "varchar", "Where the figure, or its formula, comes from."),
        ],
    ),
    "risk_free_days": table(
        "working",
        "The daily yields that each risk-free rate is the mean of: a row for each term and day.",
        [TERM_YEARS, DATE],
        [
            GOVERNMENT_PCT,
            Column("day_weight", "double", "Its weight in the mean: 1, or for a month's average its business days."),
            *GOVERNMENT_PAIR,
            Column("lower_quoted_pct", "double", "The shorter one's yield as quoted."),
            Column("upper_quoted_pct", "double", "The longer one's yield as quoted."),
            Column("lower_yield_pct", "double", "The shorter one's yield, annualised if the methodology says so."),
            Column("upper_yield_pct", "double", "The longer one's yield, likewise."),
            Column("lower_load_id", "integer", "The load of the shorter one's quote. Null for a mean of twin bonds."),
            Column("upper_load_id", "integer", "The load of the longer one's quote. Null for a mean of twin bonds."),
        ],
        has_market_data=True,
        size="daily",
    ),
    "premium_days": table(
        "working",
        "The daily premiums that each bond's is the mean of, in every year of a trailing average: a row for each "
        "year, bond and day. Filled for single dates, not by backfills.",
        [YEAR_AS_AT, BOND_ID, DATE],
        [
            PREMIUM_PCT,
            Column("quoted_pct", "double", "The bond's yield as quoted."),
            Column("yield_pct", "double", "The bond's yield, annualised if the methodology says so."),
            GOVERNMENT_PCT,
            *GOVERNMENT_PAIR,
            Column("load_id", "integer", "The load of the bond's quote."),
        ],
        has_market_data=True,
        size="daily",
    ),
    "set_aside_quotes": table(
        "working",
        "Yields in the window that no figure uses: a row for each bond or tenor, and day.",
        [
            Column("bond_id", "varchar", "The bond, or a tenor such as nz_government 5y."),
            DATE,
        ],
        [
            Column("yield_pct", "double", "Yield to maturity in per cent. Null for a price that gives none."),
            Column(
                "cause",
                "varchar",
                "spike, implausible, near_maturity, after_maturity, before_issue, weekend, no_yield or judgement.",
            ),
            Column("reason", "varchar", "Why the quote is set aside."),
        ],
        has_market_data=True,
    ),
    "sample_betas": table(
        "figure",
        "The comparators' mean asset beta and leverage in the latest window: a row for each sector and frequency.",
        [SECTOR, FREQUENCY],
        SAMPLE_FIGURES,
    ),
    "comparator_betas": table(
        "figure",
        "Each comparator's betas in the latest window: a row for each symbol and frequency.",
        [SYMBOL, FREQUENCY],
        FIRM_FIGURES,
        size="by_firm",
    ),
    "period_betas": table(
        "cross_check",
        "The sample in each of several windows: a row for each window, sector and frequency. A backfill fills it only "
        "if the estimated basis counts an earlier window, and then only with those that count.",
        [YEARS_BEFORE, SECTOR, FREQUENCY],
        [
            *SAMPLE_FIGURES,
            Column("last_date", "date", "The window's last day."),
            Column("is_in_estimate", "boolean", "Whether the estimated basis averages this window and frequency."),
        ],
    ),
    "period_comparator_betas": table(
        "figure",
        "Each comparator's betas in the earlier windows that the estimated basis counts, if there are any.",
        [YEARS_BEFORE, SYMBOL, FREQUENCY],
        FIRM_FIGURES,
        size="by_firm",
    ),
    "samples": table(
        "figure",
        "Each sample of two firms or more, in the latest window. Empty unless the methodology names samples.",
        [SAMPLE, FREQUENCY],
        [
            N_FIRMS,
            ASSET_BETA,
            Column("median_asset_beta", "double", "The median of the firms' asset betas."),
            SAMPLE_FIGURES[2],
            Column(
                "mean_se",
                "double",
                "The deviation over the root of the count. It is too small where firms' errors move together.",
            ),
            LEVERAGE_PCT,
            Column("lower_quartile_asset_beta", "double", "The 25th percentile, by linear interpolation."),
            Column("upper_quartile_asset_beta", "double", "The 75th percentile, by linear interpolation."),
        ],
    ),
    "sample_members": table(
        "figure",
        "Why each comparator is in or out of each sample, in the latest window.",
        [SAMPLE, SYMBOL],
        MEMBERSHIP,
        size="by_firm",
    ),
    "period_sample_members": table(
        "figure",
        "The same in the earlier windows that the estimated basis counts, if there are any.",
        [YEARS_BEFORE, SAMPLE, SYMBOL],
        MEMBERSHIP,
        size="by_firm",
    ),
    "findings": table(
        "commentary",
        "What a person should know about the figures: a row for each problem.",
        [
            Column("severity", "varchar", "error, warning or info."),
            Column("check_name", "varchar", "The check that raised it."),
            Column("subject", "varchar", "The term, bond, issuer, firm or source concerned."),
            Column("message", "varchar", "What is wrong, and what to do."),
        ],
        [
            Column(
                "bears_on", "varchar", "main_wacc, other_terms (another prescribed term), estimated_wacc or nothing."
            ),
            Column(
                "wacc_effect_bp",
                "double",
                "What the doubt is worth to that WACC, unrounded: its change without the subject, or with the other "
                "reading. Null if that cannot be worked out.",
            ),
            Column(
                "other_terms",
                "varchar",
                "For one that bears on nothing at the main term, any other terms whose figures it touches.",
            ),
            Column("term_years", "double", "The term that it is about, if it is about one."),
            Column("year_as_at", "date", "The earlier year of a trailing average in which it was found, if any."),
        ],
        has_market_data=True,  # its messages quote prices
    ),
    "second_opinions": table(
        "commentary",
        "Each figure beside an estimate that does not share its inputs: a row for each comparison, odd or not.",
        [
            Column("parameter", "varchar", "The column of wacc that the subject acts through."),
            Column("subject", "varchar", "The bond, issuer, firm, term or setting."),
            Column("opinion", "varchar", "What it is set beside."),
            Column("term_years", "double", "The term that it is about, if it is about one."),
            Column("year_as_at", "date", "The earlier year of a trailing average that it is about, if any."),
        ],
        [
            Column("value", "double", "The subject's own figure."),
            Column("other_value", "double", "The other estimate of it."),
            Column(
                "wacc_effect_bp",
                "double",
                "What taking the other value would do to the WACC, unrounded: to the main one, or else to the one "
                "that it moves most. Null if that cannot be worked out.",
            ),
            Column("is_odd", "boolean", "Whether the gap is far outside that market's own scatter."),
        ],
        has_market_data=True,
        size="by_firm",
    ),
    "input_usage": table(
        "commentary",
        "What became of each loaded input that could bear on the date: a row for each kind and subject.",
        [
            Column("kind", "varchar", "bond, issuer, rating, curve, tenor, symbol, balance_sheet or judgement."),
            Column(
                "subject",
                "varchar",
                "Its name. Ratings go by issuer, balance sheets by symbol, and judgements by parameter and subject.",
            ),
        ],
        [
            Column("is_used", "boolean", "Whether it enters any figure."),
            Column("reason", "varchar", "Why it is left out, or what it is used for."),
            Column(
                "n_expected",
                "integer",
                "Business days in the window, for yields; weekdays, for prices; years, for balance sheets. Counts are "
                "summed over the beta windows that count.",
            ),
            Column("n_found", "integer", "How many were loaded."),
            Column("n_used", "integer", "How many of those were used."),
            Column("gap_start", "date", "The first day of the longest stretch without a value."),
            Column("gap_end", "date", "The last day of that stretch."),
            Column("n_unchanged", "integer", "Days on which the price was that of the day before."),
        ],
        has_market_data=True,
        size="by_firm",
    ),
    "influence": table(
        "commentary",
        "What leaving out each used bond, issuer or firm does to the WACC. Filled for single dates, not by backfills.",
        [
            Column("kind", "varchar", "bond, issuer or symbol."),
            Column("subject", "varchar", "Its name."),
        ],
        [
            Column("parameter", "varchar", "What it acts through: risk_free_pct, debt_premium_pct or asset_beta."),
            Column("basis", "varchar", "prescribed for a bond or issuer; estimated for a firm."),
            Column(
                "wacc_effect_bp",
                "double",
                "That basis's main WACC without it, less the WACC with it, with no rounding of the rates or the equity "
                "beta. Null if there would be no WACC.",
            ),
        ],
    ),
}

SENSITIVITIES = {
    "beta_sensitivities": table(
        "cross_check",
        "What each choice does to the estimated asset beta and WACC. Filled by `regwacc sensitivities`.",
        [
            Column("topic", "varchar", "The question that the choice answers."),
            Column("choice", "varchar", "The alternative tried."),
        ],
        [
            N_FIRMS,
            ASSET_BETA,
            Column(
                "asset_beta_change",
                "double",
                "The asset beta less that of the base case; for a reference day, less that of its frequency alone.",
            ),
            LEVERAGE_PCT,
            Column(
                "wacc_pct", "double", "Mid-point WACC on the estimated basis, for the main service, term and measure."
            ),
            Column(
                "wacc_change_pct",
                "double",
                "The change in WACC, in percentage points, measured from the same case as asset_beta_change.",
            ),
            Column("unrounded_wacc_change_pct", "double", "The change in WACC if the equity beta were not rounded."),
            Column("note", "varchar", "What else to know about the row."),
        ],
    ),
    "reference_day_betas": table(
        "cross_check",
        "The sample's asset beta for every weekly and four-weekly alignment. Filled by `regwacc sensitivities`.",
        [
            FREQUENCY,
            Column(
                "alignment",
                "varchar",
                "The day on which periods end; for four-weekly returns, also which of the four weeks.",
            ),
        ],
        [N_FIRMS, ASSET_BETA],
    ),
    "comparator_sensitivities": table(
        "cross_check",
        "Each comparator's beta by other estimators. Filled by `regwacc sensitivities`.",
        [SYMBOL, FREQUENCY],
        [
            EQUITY_BETA,
            STANDARD_ERROR,
            Column(
                "newey_west_se",
                "double",
                "Standard error of the equity beta, robust to autocorrelation and changing variance.",
            ),
            Column("dimson_beta", "double", "Sum of the slopes on the index's previous, same and next return."),
            Column("blume_beta", "double", "Two thirds of the equity beta, plus one third."),
            Column("vasicek_beta", "double", "The equity beta shrunk towards the sample's mean, by its precision."),
        ],
    ),
}

TABLES = RESULTS | SENSITIVITIES
