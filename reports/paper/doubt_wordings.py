"""How each kind of warning is put to a reader who has never seen the program."""

# Their own first sentence is plain, and holds only our figures.
PLAIN = set(
    "debt_premium_disputed debt_premium_one_issuer debt_premium_set_aside debt_premium_under_shorter"
    " debt_premium_off_term debt_premium_benchmark_anomalous debt_premium_wide_gap issuer_premium_outlier"
    " judgement_far risk_free_wide_gap risk_free_near_zero year_cost_of_debt_doubtful".split()
)
# Each doubt, with the checks that raise it. The gap is for the bonds or issuers concerned.
_DOUBTS = {
    "Some quotes for {} could not be right, and were set aside": (
        "yield_spike yield_implausible yield_after_maturity yield_on_weekend bond_price_unsolved"
    ),
    "The quotes for {} did not change for many days, and may be stale": "yield_repeated bond_price_repeated",
    "The yield of {} jumped in a single day": "yield_jump",
    "The yield of {} is out of line with the other government yields": (
        "yield_off_curve yield_off_tenors yield_left_its_place"
    ),
    "Yields for {} are missing on some days": "yield_gap",
    "The day of maturity had to be assumed for {}": "maturity_assumed",
    "Two bonds, including {}, may be the same bond": "maturity_shared yields_identical",
    "The quotes for {} could not be used": "bond_unlisted bond_day_count_other bond_coupon_missing bond_left_out",
    "Our sources disagree about the yields of {}": "yields_disagree bond_price_disagrees",
    "The terms that we hold for {} may be wrong": "bond_coupons_odd bond_terms_odd bond_kind_odd bond_mark_cleared",
    "Accrued interest may be wrongly treated in the prices of {}": (
        "bond_prices_look_dirty bond_prices_look_clean bond_price_ex_coupon"
    ),
    "The premium of {} is out of line with other bonds, or with its own past": (
        "bond_premium_negative bond_premium_outlier bond_spread_moved bond_spread_drifts"
    ),
    "The rating or industry of {} is in doubt": (
        "issuer_inconsistent issuer_unrated rating_starts_later rating_disputed issuer_industry issuer_ratings_unused"
    ),
    "The credit rating of {} changed during the period": "rating_changed",
    "{} may have been counted as two issuers": "issuers_alike",
    "A premium worked out elsewhere was used for {}, in place of its bonds": "issuer_spread_replaces",
    "The market data gives no estimate of the risk-free rate": "risk_free_missing",
    "The market data gives no estimate of the debt premium": "debt_premium_missing",
    "The market data gives no estimate of the cost of debt": "cost_of_debt_missing",
    "The risk-free rate comes from a published curve, whose true terms can drift, and not from single bonds": (
        "risk_free_proxy"
    ),
    "The debt premium rests on a published curve, and not only on single bonds": "debt_premium_proxy",
    "Some yields were worked out from prices in a bond's last year, when the market's own can differ from ours": (
        "risk_free_last_year debt_premium_last_year"
    ),
    "The weights given to some periods leave the beta of {} resting on little data": "beta_thinned_by_weights",
    "A curve that is not one of yields to maturity has been used as if it were": "curve_is_not_par",
    "Government yields are missing on some days, so the other days stand for the whole period": (
        "risk_free_days_missing premium_government_gap"
    ),
    "Corporate yields are missing on many days": "cost_of_debt_days_missing",
    "One corporate yield in the trailing average is far from those beside it": "cost_of_debt_spike",
    "The debt premium rests on state-owned issuers, which are a last resort": "debt_premium_state_owned",
    "The debt premium rests on issuers that are all rated above the benchmark, or all below it": (
        "debt_premium_one_sided"
    ),
    "The debt premium is held to a limit that a shorter or longer bond sets": (
        "debt_premium_bounded debt_premium_bounds_cross"
    ),
    "All corporate premiums moved sharply as the period began": "market_spreads_moved",
    "A premium that was entered for one year of the average is in doubt": "year_premium_doubtful",
    "A recorded judgement had no effect": "judgement_unused judgement_misdirected",
    "Two recorded judgements disagree, and only one was used": "judgements_overlap judgement_files_disagree",
    "These rules may not be the ones in force at this date": "methodology_out_of_time methodology_superseded",
    "The percentiles lie too near the mid-point, as a standard error is set to zero": "methodology_standard_error",
    "The public holidays of some years are not known, and were counted as business days": "calendar_not_covered",
    "Some yields were loaded that could not be used": (
        "curve_unused curve_is_real risk_free_issuer_unclear issuer_spread_unused"
    ),
    "A file that was loaded may not have had the intended effect": "file_caution",
    "Some of the values that were entered may have been meant for another currency or rating": "currency_unclear",
    "Rounding moves a parameter by an unusual amount": "rounding_material",
    "One of the settings is unusual, or does not fit with the others": "settings_clash setting_idle setting_unusual",
    "The WACC lies outside the range that our tests of reasonableness suggest": "wacc_unreasonable",
    "Some data that was sent or sought could not be used, or is out of date": (
        "file_refused file_not_loaded file_passed_over download_failed source_stale"
    ),
    "Some of the earlier figures that we compare with have been overtaken by later data": "history_out_of_date",
    "The data or the rules have changed since these figures were worked out": "results_out_of_date",
}
DOUBTS = {name: words for words, names in _DOUBTS.items() for name in names.split()}
