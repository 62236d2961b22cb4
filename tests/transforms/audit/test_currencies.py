"""What is left out for its currency is named, unless it plainly belongs to another market."""

import pytest

from support.made_up import bond, curve, inputs, quotes, rows, run, spread

YEARS = (2016, 2018, 2020, 2021, 2026)
HOME = [bond(f"G{year}", f"{year}-03-15") for year in YEARS]
AUSTRALIA = [bond(f"A{year}", f"{year}-04-15", currency="AUD") | {"issuer": "Australian Government"} for year in YEARS]


def about_aud(bonds, **more):
    results = run(inputs(bonds=bonds, bond_yields=[quotes(one["bond_id"], 4.0) for one in bonds], **more))
    return [row for row in rows(results, "findings") if "AUD" in row.message]


@pytest.mark.parametrize("others", [[], AUSTRALIA])
@pytest.mark.parametrize("marked", [["G2020"], ["G2020", "G2021"]])
def test_government_bonds_at_the_term_marked_in_another_currency(marked, others):
    bonds = [one | {"currency": "AUD"} if one["bond_id"] in marked else one for one in HOME]
    found = about_aud(bonds + others)
    assert sorted((row.subject, row.severity) for row in found) == [(name, "warning") for name in marked]


def test_a_firm_with_only_foreign_bonds_is_mentioned():
    [found] = about_aud([*HOME, bond("N20", "2020-09-01", "Network", "BBB+", currency="AUD")])
    assert (found.subject, found.severity) == ("N20", "info")


def test_another_market_raises_nothing():
    assert not about_aud([*HOME, *AUSTRALIA, bond("N20", "2020-09-01", "Network", "BBB+", currency="AUD")])


@pytest.mark.parametrize(("name", "severity"), [("nz_government", "warning"), ("au_government", "info")])
def test_a_spread_in_another_currency(name, severity):
    spreads = [spread("Network", "BBB+", 5, 2.3) | {"currency": "AUD"}, spread("Lines", "BBB+", 5, 2.1)]
    [found] = about_aud(HOME, issuer_spreads=spreads, curve_yields=curve(5, 4.0, name=name))
    assert found.severity == severity and "Network" in found.message and "Lines" not in found.message
