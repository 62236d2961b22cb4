"""Ratings that do not hold for the whole of a premium's window."""

from collections import Counter
from collections.abc import Iterator

from ...model.findings import Finding, finding
from ...model.ratings import later_start, ratings_held
from ..bonds.market import Market
from ..debt.debt_premium import PremiumYear


def rating_findings(market: Market, year: PremiumYear) -> Iterator[Finding]:
    """Each issuer whose rating changes within the window, or is known only from after it."""
    window = year.window
    for key, bonds in year.bonds_by_issuer.items():
        if key not in market.ratings or key in year.excluded_issuers:
            continue
        history, name, used = market.ratings[key], bonds[0].issuer, bonds[0].rating
        registered = [market.register[bond.bond_id].rating for bond in bonds]
        starts = (later_start(history, window.last_day, rating) for rating in registered)
        if action := next(filter(None, starts), None):
            doubt = finding(year.day, "rating_starts_later", name, rating=action.rating, day=action.effective_date)
            yield doubt.priced_as("rated", name, action.rating)
            continue
        n_days: Counter[str | None] = Counter()
        for rating, count in ratings_held(history, window.start, window.end, registered[0]):
            n_days[rating] += count
        if len(n_days) > 1:
            held = ", then ".join(f"{rating or 'not known'} for {count} day(s)" for rating, count in n_days.items())
            other = next(rating for rating, _ in n_days.most_common() if rating != used)
            yield finding(year.day, "rating_changed", name, held=held, used=used).priced_as("rated", name, other)
