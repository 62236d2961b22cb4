"""The kinds of finding about a trailing cost of debt."""

from .check import Check

CHECKS = [
    Check(
        "cost_of_debt_missing",
        "error",
        "debt_premium",
        "There is no estimate of the {term:g}-year cost of debt. {why}",
        exceptions="Information at other terms, or if a value is adopted in its place.",
        is_lack=True,
        about="term",
    ),
    Check(
        "cost_of_debt_spike",
        "warning",
        "debt_premium",
        "The {term:g}-year yield of {subject} on {day} is {value:.2f}%, far from those of the dates beside it. It is "
        "in the cost of debt.",
        "Load the true value; or, if it is right, add a keep_quote judgement for {tenor}@{day}.",
        about="term",
    ),
    Check(
        "cost_of_debt_days_missing",
        "warning",
        "debt_premium",
        "{subject} is a daily curve, but has a {term:g}-year yield on under half the weekdays of {months}.",
        "Load the missing yields.",
        is_lack=True,
        about="term",
    ),
    Check(
        "year_cost_of_debt_doubtful",
        "warning",
        "debt_premium",
        "The {term:g}-year cost of debt entered for the year to {day}, {value:g}%, {why}.{worth}",
        "Check that it is that year's own yield, before issuance costs, and not a premium or a whole average.",
        about="term",
    ),
]
