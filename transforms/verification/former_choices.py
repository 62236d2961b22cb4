"""Where versions before 0.3.0 gave a year other ratings or exclusions than today's rules do."""

from collections.abc import Iterator
from datetime import date

from ...model.frames import Results, records
from ...model.judgements import ON_BONDS, covers
from ...model.ratings import rating_in_force
from ..bonds.market import Market
from ..debt.debt_premium import PremiumWorking, PremiumYear
from .differences import Difference


def _are_exclusions_changed(market: Market, year: PremiumYear, as_at: date) -> bool:
    rows = [row for row in market.judgements.rows if row.parameter in ON_BONDS]
    former = [row for row in rows if covers(row, year.day) or covers(row, year.year_as_at)]
    today = market.judgements.in_every_year(as_at).on(year.day, *ON_BONDS)
    before, after = ({(row.parameter, row.subject.casefold()) for row in own} for own in (former, today))
    return before != after


def _former_ratings(market: Market, year: PremiumYear) -> dict[str, str | None]:
    """The rating on the window's last day, of each bond for which that is not the one that counts today."""
    changed = {}
    for bond in year.bonds:
        history = market.ratings.get(bond.issuer.casefold(), [])
        former = rating_in_force(history, year.window.last_day, market.register[bond.bond_id].rating)
        if former != bond.rating:
            changed[bond.bond_id] = former
    return changed


def changed_rule(market: Market, year: PremiumYear, as_at: date) -> str | None:
    """What an earlier year of the estimate at `as_at` now takes otherwise, as corrections name it."""
    if _are_exclusions_changed(market, year, as_at):
        return "exclusions"
    return "ratings" if _former_ratings(market, year) else None


def latest_year_changes(frozen: Results, today: PremiumWorking, market: Market) -> Iterator[Difference]:
    """The same for the latest year, where the frozen tables show that they followed the former rule."""
    year, judged = today.premium_years[0], market.judgements.on(today.as_at, *ON_BONDS)
    was = {(row.parameter, row.subject) for row in records(frozen["judgements"]) if row.parameter in ON_BONDS}
    if was != {(row.parameter, row.subject) for row in judged} and _are_exclusions_changed(market, year, today.as_at):
        yield Difference("latest_year", {"year_as_at": year.year_as_at}, "exclusions", len(was), len(judged))
    former, now = _former_ratings(market, year), {bond.bond_id: bond.rating for bond in year.bonds}
    for bond in records(frozen["bond_premiums"]):
        if bond.bond_id in former and bond.rating == former[bond.bond_id]:
            yield Difference("latest_year", {"bond_id": bond.bond_id}, "ratings", bond.rating, now[bond.bond_id])
