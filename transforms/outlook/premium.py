"""The debt premium at a coming date.

Fill     Today's premium is the estimate from the last whole calendar month alone. A year that has ended counts as
         usual, and one that has not begun takes today's premium plus any shift. One under way is the mean of that and
         its known part's estimate, weighted by business days.
Reduce   As a refresh does.
"""

from datetime import date

from ...model.periods import ONE_DAY, premium_window
from ..bonds.market import Market
from ..bonds.yields import along_line
from ..debt.debt_premium import CountedYear, Evidence, PremiumWorking, select_premium, select_year
from ..shifts import NO_SHIFTS, Shifts
from .known import DebtAhead, recent_market, year_ahead


def filled_year(year: CountedYear, known_share: float, today: Evidence, shift_pct: float) -> CountedYear:
    """The year with its projected premium entered. It stays as it is if it is known, judged or cannot be filled."""
    todays_pct = today.estimate.weighed.estimate_pct
    if known_share == 1 or year.entered_pct is not None or todays_pct is None:
        return year
    if not known_share or year.premium_pct is None:
        return CountedYear(year.year_as_at, today, todays_pct + shift_pct)
    return year._replace(entered_pct=along_line(todays_pct + shift_pct, year.premium_pct, known_share))


def premium_ahead(market: Market, as_at: date, term: float) -> DebtAhead:
    working, after_month = select_premium(market, as_at), market.unknown_from.replace(day=1)
    today = select_year(recent_market(market, as_at, 1), after_month).evidence[term]
    windows = [premium_window(market.methodology, year.day) for year in working.premium_years]
    shares = [
        len(year.window.business_days) / len(window.business_days)
        for year, window in zip(working.premium_years, windows, strict=True)
    ]

    def filled(shifts: Shifts) -> PremiumWorking:
        pairs = zip(working.counted[term], shares, strict=True)
        return working._replace(counted={term: [filled_year(*pair, today, shifts.premium_pct) for pair in pairs]})

    years, missing, doubts = [], [], []
    for year, projected, window, share in zip(
        working.counted[term], filled(NO_SHIFTS).counted[term], windows, shares, strict=True
    ):
        if 0 < share < 1 and year.premium_pct is None and projected.premium_pct is not None:
            doubts.append(f"The known part of {window} gives no premium, so all of it takes today's.")
            share = 0
        is_entered = year.entered_pct is not None
        years.append(year_ahead(window.last_day, share, projected.premium_pct, 1 / len(shares), is_entered))
        missing += [str(window)] if share == 1 and projected.premium_pct is None else []

    judgement = "year_premium_pct" if len(years) > 1 else "debt_premium_pct"
    cure = f"Load corporate bond_yields or issuer_spreads, or enter it with a {judgement} judgement."
    lacks = [f"There is no {term:g}-year debt premium for {'; '.join(reversed(missing))}. {cure}"] if missing else []
    if any(year.rate_pct is None and year.status != "missing" for year in years):
        lacks.append(
            f"There is no {term:g}-year debt premium for {after_month - ONE_DAY:%B %Y}, the last whole month, to carry"
            " forward. Load that month's corporate bond_yields, or give one with --adopt debt_premium_pct=1.5."
        )
    return DebtAhead(filled, years, today.estimate.weighed.estimate_pct, lacks, doubts)
