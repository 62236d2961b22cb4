"""The changes that `whatif` can try: reading them as typed, and applying them to inputs in memory."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...model.errors import OptionError
from ...model.frames import Inputs, conform, listing
from ...model.judgements import COST_OF_DEBT, YEAR_COST_OF_DEBT, YEAR_PREMIUM
from ...model.methodology import Methodology
from ...model.names import KEYS
from ...model.periods import debt_year_ends, rate_year_end, reference_date
from ...model.unconfirmed import as_toml
from ...model.units import STATED_PREMIUM_PCT, STATED_YIELD_PCT
from ...sources.settings.toml_files import parse_toml
from ...transforms.shifts import Shifts

ADOPTABLE = {
    "risk_free_pct": STATED_YIELD_PCT,
    "debt_premium_pct": STATED_PREMIUM_PCT,
    YEAR_PREMIUM: STATED_PREMIUM_PCT,
    COST_OF_DEBT: STATED_YIELD_PCT,
    YEAR_COST_OF_DEBT: STATED_YIELD_PCT,
}
EXCLUSIONS = {"bond": "exclude_bond", "issuer": "exclude_issuer", "symbol": "exclude_comparator"}
MAX_VALUES = 50
MAX_SHIFT_BP = 1000


class Trial(NamedTuple):
    """What is supposed. Each setting and adoption is KEY=VALUE."""

    settings: Sequence[str] = ()
    exclusions: Sequence[str] = ()
    adoptions: Sequence[str] = ()
    files: Sequence[Path | pd.DataFrame] = ()
    shifts_bp: Sequence[float] = ()
    premium_shifts_bp: Sequence[float] = ()

    @property
    def shifts(self) -> Shifts:
        """Of a trial that has at most one of each."""
        return Shifts(sum(self.shifts_bp) / 100, sum(self.premium_shifts_bp) / 100)


def basis_points(option: str, given: str | float | Sequence[float] | None) -> list[float]:
    """A shift, or a list of them such as "-50,0,50"."""
    if given is None:
        return []
    parts = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    with suppress(TypeError, ValueError):
        values = list(dict.fromkeys(float(part) + 0 for part in parts))
        if len(values) <= MAX_VALUES and all(value == 0 or 1 <= abs(value) <= MAX_SHIFT_BP for value in values):
            return values
    raise OptionError(f"{option} {given}: give basis points, from 1 to {MAX_SHIFT_BP} either way, such as -50,0,50.")


def _values(text: str) -> list[str]:
    """KEY=2,3,5 as KEY=2, KEY=3 and KEY=5. A comma inside brackets or quotation marks parts nothing."""
    key, _, value = (part.strip() for part in text.partition("="))
    parts = [part.strip() for part in value.split(",")]
    with suppress(tomllib.TOMLDecodeError):
        parts = [as_toml(one) for one in parse_toml(f"values = [{value}]", key)["values"]]
    return [f"{key}={part}" for part in parts] if len(parts) > 1 else [text]


def each_value(trial: Trial) -> dict[str, Trial]:
    """The trial itself, under no name; or, if one setting or adoption has a list of values, one for each."""
    if not any(map(len, trial)):
        raise OptionError("Say what to try, with --set, --exclude, --adopt, --with, --shift-bp or --premium-shift-bp.")
    keys = [text.partition("=")[0].strip() for text in (*trial.settings, *trial.adoptions)]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise OptionError(f"{twice[0]} is given twice. To try several values, list them: {twice[0]}=2,3,5.")
    lists = {text: values for text in (*trial.settings, *trial.adoptions) if len(values := _values(text)) > 1}
    shift_lists = [name for name in ("shifts_bp", "premium_shifts_bp") if len(getattr(trial, name)) > 1]
    if len(lists) + len(shift_lists) > 1 or any(len(values) > MAX_VALUES for values in lists.values()):
        raise OptionError(f"Give a list of values for one setting only, and at most {MAX_VALUES} of them.")
    for name in shift_lists:
        label = name.replace("shifts", "shift")
        return {f"{label}={value:g}": trial._replace(**{name: [value]}) for value in getattr(trial, name)}
    return {
        value: trial._replace(
            settings=[value if one == text else one for one in trial.settings],
            adoptions=[value if one == text else one for one in trial.adoptions],
        )
        for text, values in lists.items()
        for value in values
    } or {"": trial}


def _adoption(text: str) -> tuple[str, float]:
    name, _, written = (part.strip() for part in text.partition("="))
    name = name.removesuffix("_pct") + "_pct"
    with suppress(KeyError, ValueError):
        (smallest, largest), value = ADOPTABLE[name], float(written)
        if value == 0 or smallest <= abs(value) <= largest:
            return name, value
    raise OptionError(f"--adopt {text}: give one of {', '.join(ADOPTABLE)} in per cent, such as debt_premium_pct=1.6.")


def check_adoptions(trial: Trial, methodology: Methodology) -> None:
    """Refuse to adopt a rate that the methodology's cost of debt does not use."""
    whole = f"{methodology.debt_table}_pct"
    usable = ["risk_free_pct", whole]
    if methodology.cost_of_debt.is_trailing:
        usable.append(YEAR_COST_OF_DEBT)
    elif methodology.debt_premium.trailing_years > 1:
        usable.append(YEAR_PREMIUM)
    for text in trial.adoptions:
        if (name := _adoption(text)[0]) == YEAR_PREMIUM and name not in usable and whole == "debt_premium_pct":
            raise OptionError(f"--adopt {text}: {methodology.name} has no trailing average. Adopt {whole}.")
        if name not in usable:
            method = methodology.cost_of_debt.method
            raise OptionError(f'--adopt {text}: cost_of_debt.method is "{method}", which ignores that. Adopt {whole}.')


def adoption_notes(trial: Trial, methodology: Methodology) -> list[str]:
    """Someone who meant this year's rate would get several times the effect."""
    adopted = {_adoption(text)[0] for text in trial.adoptions}
    if methodology.cost_of_debt.is_trailing:
        whole, one_year, n_years = COST_OF_DEBT, YEAR_COST_OF_DEBT, max(methodology.cost_of_debt.years)
    else:
        whole, one_year, n_years = "debt_premium_pct", YEAR_PREMIUM, methodology.debt_premium.trailing_years
    if whole not in adopted or n_years == 1:
        return []
    return [f"{whole} sets the whole average of {n_years} years. For the latest year alone, adopt {one_year}."]


def year_dates(methodology: Methodology, as_at: date) -> dict[str, date]:
    """The date that a judgement must bear to enter the latest year of each kind of trailing average."""
    settings = methodology.cost_of_debt
    return {
        YEAR_PREMIUM: reference_date(as_at, methodology.debt_premium.year_ends),
        YEAR_COST_OF_DEBT: rate_year_end(settings, debt_year_ends(settings, as_at)[0]),
    }


def _exclusions(inputs: Inputs, name: str) -> list[tuple[str, str]]:
    """By the rule that matches names at a load. One that is spelt exactly so is meant before any other."""
    loaded = {
        "bond": set(inputs.bonds["bond_id"]),
        "issuer": {*inputs.bonds["issuer"], *inputs.issuer_spreads["issuer"]},
        "symbol": set(inputs.comparators["symbol"]),
    }
    alike = [
        (kind, one) for kind, names in loaded.items() for one in sorted(names) if KEYS[kind](one) == KEYS[kind](name)
    ]
    if found := [pair for pair in alike if pair[1] == name] or alike:
        return found
    every = {one.casefold(): one for names in loaded.values() for one in names}
    near = [every[key] for key in sorted(every) if name.casefold() in key]
    near = near or [every[key] for key in get_close_matches(name.casefold(), every, 3)]
    hint = f"Is it {listing(near, 4)}?" if near else "`regwacc explain` names those in use."
    raise OptionError(f'--exclude "{name}": no bond, issuer or comparator has that name. {hint}')


def is_only_about_rates(inputs: Inputs, trial: Trial) -> bool:
    """If so, the prescribed WACC shows all that it does, and no beta need be estimated."""
    kinds = {kind for name in trial.exclusions for kind, _ in _exclusions(inputs, name)}
    return not (trial.settings or trial.files or "symbol" in kinds)


def judged(
    inputs: Inputs,
    trial: Trial,
    methodology_name: str,
    as_at: date,
    term: float,
    dates: Mapping[str, date] | None = None,
) -> tuple[Inputs, list[str]]:
    """The inputs with the trial's exclusions and adoptions as judgements that beat any other; and what they are."""
    excluded = [pair for name in trial.exclusions for pair in _exclusions(inputs, name)]
    rows: list[dict[str, Any]] = [{"parameter": EXCLUSIONS[kind], "subject": name} for kind, name in excluded]
    for name, value in map(_adoption, trial.adoptions):
        rows.append(
            {"as_at": (dates or {}).get(name, as_at), "parameter": name, "subject": f"{term:g}", "value": value}
        )
    if rows:
        more = conform("judgements", pd.DataFrame(rows).assign(reason="a trial", methodology=methodology_name))
        inputs = inputs.judged_by(pd.concat([inputs.judgements, more], ignore_index=True))
    return inputs, [f"without the {kind.replace('symbol', 'comparator')} {name}" for kind, name in excluded]
