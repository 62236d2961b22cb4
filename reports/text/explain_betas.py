"""The working behind the comparators' betas and leverage."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...model.findings import check_of
from ...model.frames import records
from ...model.methodology import ALL_FIRMS
from ...transforms.equity.beta_windows import Window, labelled
from ...transforms.equity.named_samples import within
from ...transforms.equity.period_betas import counted_betas, estimated_markets, window_betas, window_samples
from ..snapshot import Snapshot, rows_where
from .blocks import Block, Formula, Table, table
from .explain_periods import frequency_name, periods
from .explain_samples import named_sample_tables, weights_in_words
from .formatting import fixed

_WEIGHTED = "asset beta = (equity beta x (1 - L) + debt beta x k x L) / (1 - L + k x L)"
DELEVERING = {
    "tax_neutral": "asset beta = equity beta x (1 - L) + debt beta x L",
    "hamada": f"{_WEIGHTED}, k = 1 - T",
    "monkhouse": f"{_WEIGHTED}, k = 1 - rd / (1 + rd) x (1 - gamma) x T",
}
EVERY_DAY = (
    " A weekly beta and its standard error are means over the 5 days on which a week can end, and four-weekly ones"
    " over the 20 ways to cut four weeks."
)


def _windows(snapshot: Snapshot) -> list[Window]:
    return [Window(snapshot.as_at, years) for years in snapshot.methodology.beta.estimate_years_before]


def _spans(snapshot: Snapshot) -> str:
    settings = snapshot.methodology.beta
    return " and, separately, ".join(f"from {w.first_day(settings)} to {w.last_day}" for w in _windows(snapshot))


def _which(snapshot: Snapshot, window: Window) -> str:
    """A window needs no name if the latest is the only one."""
    return f" to {window.last_day}" if any(snapshot.methodology.beta.estimate_years_before) else ""


def _parts(snapshot: Snapshot, figure: str, sample: str) -> str:
    """A sample's figure in each window and frequency that the estimated basis averages."""
    samples = window_samples(within(snapshot.tables, sample))
    joint = "\n  and " if any(snapshot.methodology.beta.estimate_years_before) else " and "
    return joint.join(
        f"{frequency}{_which(snapshot, window)} {fixed(getattr(row, figure), 4)}"
        for window in _windows(snapshot)
        for frequency in dict.fromkeys(snapshot.methodology.beta.estimate_from)
        for row in rows_where(samples, years_before=window.years_before, sector="all", frequency=frequency)
    )


def _markets(snapshot: Snapshot) -> Iterator[tuple[str, str, Any]]:
    """Each sample that gives an estimated basis: its name, words that say whose it is, and its figures."""
    methodology = snapshot.methodology
    for sample in methodology.used_samples:
        services = ", ".join(name for name in methodology.services if methodology.sample_of(name) == sample)
        words = "" if methodology.used_samples == [ALL_FIRMS] else f" for {services}, from the sample {sample}"
        for market in records(estimated_markets(within(snapshot.tables, sample), methodology.beta)):
            yield sample, words, market


def _sample_table(snapshot: Snapshot, window: Window) -> Table:
    return table(
        rows_where(window_samples(snapshot.tables), years_before=window.years_before),
        ("Sector", "sector"),
        ("Frequency", "frequency"),
        ("Firms", "n_firms"),
        ("Asset beta", "asset_beta", 4),
        ("Standard deviation", "asset_beta_sd", 4),
        ("Leverage (%)", "leverage_pct", 2),
        caption=f"The sample{_which(snapshot, window)} (estimated)",
    )


def _no_sample(snapshot: Snapshot) -> list[Block]:
    return [finding.message for finding in snapshot.rows("findings", check_name="estimated_wacc_missing")]


def _comparator_table(snapshot: Snapshot, window: Window) -> Table:
    frequencies = snapshot.methodology.beta.estimate_from
    names = {firm.symbol: firm.name for firm in snapshot.rows("comparators")}
    by_symbol = defaultdict(dict)
    for beta in rows_where(window_betas(snapshot.tables), years_before=window.years_before):
        by_symbol[beta.symbol][beta.frequency] = beta
    rows = []
    for symbol, betas in by_symbol.items():
        first, cells = next(iter(betas.values())), []
        for beta in map(betas.get, frequencies):
            cells += (
                [fixed(beta.equity_beta), fixed(beta.standard_error), fixed(beta.asset_beta) or "none"]
                if beta
                else ["none", "", ""]
            )
        rows.append([symbol, names[symbol], first.sector, fixed(first.leverage_pct, 1) or "none", *cells])
    headers = [header for f in frequencies for header in (f"{frequency_name(f).capitalize()} equity", "S.e.", "Asset")]
    return Table(
        ["Symbol", "Name", "Sector", "Leverage", *headers],
        rows,
        f"Comparators' betas{_which(snapshot, window)} (estimated), with leverage in %",
    )


def _left_out(snapshot: Snapshot) -> Table:
    used = set(counted_betas(snapshot.tables, snapshot.methodology.beta).dropna(subset="asset_beta")["symbol"])
    reasons = defaultdict(list)
    for finding in snapshot.rows("findings"):
        if check_of(finding.check_name).explains("beta") or finding.check_name == "judgement":
            reasons[finding.subject.casefold()].append(finding.message)
    groups = defaultdict(list)
    for firm in (firm for firm in snapshot.rows("comparators") if firm.symbol not in used):
        why = (
            reasons[firm.symbol.casefold()]
            or reasons[firm.index_symbol.casefold()]
            or ["It has no asset beta at this date."]
        )
        groups[" ".join(message.removeprefix(f"{firm.symbol} ") for message in why)].append(firm.symbol)
    return Table(
        ["Symbols", "Why"],
        [[", ".join(symbols), why] for why, symbols in groups.items()],
        "Comparators left out of the sample",
    )


def beta(snapshot: Snapshot, term: float) -> list[Block]:
    methodology, settings = snapshot.methodology, snapshot.methodology.beta
    if (betas := counted_betas(snapshot.tables, settings)).empty:
        return [*_no_sample(snapshot), _left_out(snapshot), *periods(snapshot)]
    lines = ["share return = alpha + equity beta x index return", DELEVERING[methodology.levering]]
    firms = rows_where(betas, frequency=settings.estimate_from[0])
    if firm := next((firm for firm in firms if firm.asset_beta is not None), None):
        which = _which(snapshot, Window(snapshot.as_at, firm.years_before))
        lines.append(
            f"{firm.symbol}, {firm.n_returns} {firm.frequency} returns{which}: equity beta {fixed(firm.equity_beta, 4)}"
            f" at L = {fixed(firm.leverage_pct / 100, 4)} gives {fixed(firm.asset_beta, 4)}"
        )
    for sample, of_sample, market in _markets(snapshot):
        parts = _parts(snapshot, "asset_beta", sample)
        lines += f"estimated asset beta{of_sample} = mean of {parts} = {fixed(market.asset_beta, 4)}".splitlines()
        services = {name: one for name, one in methodology.services.items() if methodology.sample_of(name) == sample}
        lines += [f"{name} adds {service.used_uplift:g}" for name, service in services.items() if service.used_uplift]
    return [
        f"Each equity beta is the {'weighted' if settings.period_weights else 'OLS'} slope of a share's returns on its"
        " own index's,"
        f" {_spans(snapshot)}, de-levered at the firm's mean leverage."
        f"{EVERY_DAY * (settings.reference_days == 'all')}{weights_in_words(settings)}"
        " These feed only the estimated WACC; the prescribed one uses the methodology's betas.",
        Formula(lines),
        *_no_sample(snapshot),
        *(_sample_table(snapshot, window) for window in _windows(snapshot)),
        *named_sample_tables(snapshot),
        *(_comparator_table(snapshot, window) for window in _windows(snapshot)),
        _left_out(snapshot),
        *periods(snapshot),
    ]


def leverage(snapshot: Snapshot, term: float) -> list[Block]:
    methodology = snapshot.methodology
    mean = "mean" if methodology.beta.leverage_average == "leverage" else "leverage at the mean debt-to-equity ratio"
    lines = [
        f"prescribed leverage = {methodology.leverage_pct:g}%",
        "leverage = net debt / (net debt + market value), and not below 0",
    ]
    for sample, of_sample, market in _markets(snapshot):
        over = (
            f"of {_parts(snapshot, 'leverage_pct', sample)}"
            if any(methodology.beta.estimate_years_before)
            else f"over {market.n_firms} firms"
        )
        lines += f"estimated leverage{of_sample} = mean {over} = {fixed(market.leverage_pct, 4)}%".splitlines()
    sheets = labelled(snapshot["year_ends"])
    sheets = sheets.assign(leverage=sheets["leverage"] * 100)
    return [
        f"A firm's leverage is the {mean} of its year ends {_spans(snapshot)}.",
        Formula(lines),
        *_no_sample(snapshot),
        *(
            table(
                rows_where(sheets, years_before=window.years_before),
                ("Symbol", "symbol"),
                ("Year end", "date"),
                ("Net debt", "net_debt", 0),
                ("Market value", "market_cap", 0),
                ("Leverage (%)", "leverage", 2),
                caption=f"Year ends{which}" if (which := _which(snapshot, window)) else "",
                is_detail=True,
            )
            for window in _windows(snapshot)
        ),
        _left_out(snapshot),
    ]
