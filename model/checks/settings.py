"""The kinds of finding about judgements and settings."""

from .check import Check

CHECKS = [
    Check(
        "wacc_missing",
        "error",
        "wacc",
        "There is no main WACC: it lacks the {term:g}-year {missing}.",
        is_lack=True,
    ),
    Check("judgement", "info", "", "{what} by judgement{reason}", is_always_shown=True),
    Check(
        "judgement_unused",
        "warning",
        "wacc",
        'The judgement {parameter} for "{subject}" {why}.',
        "Correct it, or withdraw it.",
        leaves_out="judgement",
    ),
    Check(
        "judgements_overlap",
        "warning",
        "wacc",
        'Two judgements for "{subject}" disagree. The {used} is used, and not the {other}.',
        "Change their dates or methodologies so that they do not overlap, and withdraw the earlier load.",
        exceptions="Information if the one that is used is for only some of the other's dates.",
        is_always_shown=True,
    ),
    Check(
        "judgement_files_disagree",
        "warning",
        "wacc",
        'Files disagree on the judgement {parameter} for "{subject}" dated {dated}: {files}. The first prevails.',
        "Make them agree, or withdraw the load that is wrong.",
    ),
    Check(
        "methodology_standard_error",
        "warning",
        "wacc",
        "The percentiles lie too near the mid-point, as {settings} is 0.",
        "Set it, or wacc_se_pct.",
    ),
    Check(
        "methodology_out_of_time",
        "warning",
        "wacc",
        "{subject} first applies as at {day}, so this date uses its parameters, tax rates included, out of their time.",
        "For a figure of that time, use a methodology of that time.",
    ),
    Check(
        "methodology_superseded",
        "warning",
        "wacc",
        "{subject} gives way to {successor} from {day}, so its parameters may be wrong for this date.",
        "Use {successor}.",
    ),
    Check(
        "calendar_not_covered",
        "warning",
        "risk_free debt_premium",
        "The calendar {subject} lacks the holidays of {years}, so windows and settlement count them as open days.",
        "Set the methodology's calendar to one that covers those years, such as the country's, or AU-BONDS.",
        about="rates",
    ),
    Check("methodology_caveat", "info", "wacc", "{caveat}", is_always_shown=True, about="nothing"),
    Check(
        "judgement_far",
        "warning",
        "wacc",
        "The {term:g}-year {rate} is judged to be {value:g}%, far from the data's {estimate:.2f}%.",
        "Check the value, the term and the parameter.",
    ),
    Check(
        "rounding_material",
        "warning",
        "wacc",
        "{subject} = {step:g} rounds {value:.4g} to {rounded:g}. It is a step, and not a number of decimal places.",
        "For two places, set it to 0.01.",
    ),
    Check(
        "settings_unconfirmed",
        "warning",
        "",
        "{subject} has {count} unconfirmed values, which nobody has checked against the regulator's text: {values}.",
        "To check them, `regwacc confirm` writes a file to fill in. Until then `determine` needs a --reason.",
    ),
    Check(
        "wacc_unreasonable",
        "warning",
        "wacc",
        "The post-tax WACC of {subject} at percentile {percentile:g} is {value:.2f}%. That is not between the "
        "{low:.2f}% on its bonds and the {high:.2f}% of a firm of average risk, which the IM takes as bounds (H13.25).",
        "Check the parameters; or, for a service that is riskier than average, the [reasonableness] settings.",
    ),
]
