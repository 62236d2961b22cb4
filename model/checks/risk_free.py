"""The kinds of finding about the risk-free rate."""

from .check import Check

CHECKS = [
    Check(
        "risk_free_missing",
        "error",
        "risk_free",
        "There is no estimate of the {term:g}-year risk-free rate. {why}",
        "Load {bonds}curve_yields for {curve}, or a risk_free_pct judgement.",
        exceptions="Information at other terms, or if a value is adopted in its place.",
        is_lack=True,
        about="term",
    ),
    Check(
        "risk_free_issuer_unclear",
        "error",
        "risk_free debt_premium",
        "No single government bond is used: the {currency} government bonds come from {issuers}.",
        "Name one of those in risk_free.issuer, or leave out the others with exclude_issuer judgements.",
        about="rates",
    ),
    Check(
        "risk_free_proxy",
        "warning",
        "risk_free",
        "The risk-free rate is a proxy: it comes from {source} by tenor ({curve}), and a tenor's true term can drift.",
        "Load yields of single government bonds to replace it.",
        about="proxy",
    ),
    Check(
        "curve_is_real",
        "warning",
        "risk_free debt_premium",
        "{n_quotes} yield(s) of {subject} are not used, as they are real (is_real) and the methodology is nominal.",
        "Name a nominal curve; or withdraw that load, and give the real curve a name of its own.",
        about="rates",
    ),
    Check(
        "curve_is_not_par",
        "warning",
        "risk_free debt_premium",
        "The methodology names {subject}, a {other} curve, whose rates are taken as they are for yields to maturity.",
        "Name a par curve, or load yields of single bonds.",
        about="rates",
    ),
    Check(
        "risk_free_near_zero",
        "warning",
        "risk_free",
        "The {term:g}-year risk-free rate is {rate:.3f}%.",
        "Check that the yields are not fractions.",
        about="term",
    ),
    Check(
        "risk_free_wide_gap",
        "warning",
        "risk_free",
        "The {term:g}-year risk-free rate is interpolated across a gap of up to {years:.1f} years.",
        "Load yields nearer to the term.",
        about="term",
    ),
    Check(
        "risk_free_days_missing",
        "warning",
        "risk_free",
        "The {term:g}-year risk-free rate has no value on {n_missing} of {n_days} business days: {days}.{stopped}",
        "Load the missing yields.",
        exceptions="Information for up to a tenth of the days, unless the last is one of them.",
        is_lack=True,
        about="term",
    ),
    Check(
        "risk_free_days_added",
        "info",
        "risk_free",
        "The {term:g}-year risk-free rate is the mean of {n_used} days, in a window of {n_days} trading days, as it"
        " includes yields on days that {calendar} closes: {days}. Without those it would be {other:.4f}%, not"
        " {value:.4f}%.",
        about="term",
    ),
    Check(
        "risk_free_holiday_unused",
        "info",
        "risk_free",
        "The {term:g}-year risk-free rate leaves out holidays with yields on only one side of the term: {days}.",
        about="term",
    ),
    Check(
        "risk_free_last_year",
        "warning",
        "risk_free",
        "{share:.0%} of the {term:g}-year risk-free rate rests on yields solved from prices in the last year of"
        " {bonds}. A market's own convention can differ there by tens of basis points.",
        "Load the quoted yields, or add an exclude_bond judgement.",
        about="term",
    ),
]
