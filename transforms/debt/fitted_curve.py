"""A cross-check on the debt premium: a Nelson-Siegel-Svensson curve through the whole market's bonds.

    premium = level + slope f(t / d1) + hump g(t / d1) + second hump g(t / d2) + a shift for a neighbouring rating
    f(x) = (1 - exp(-x)) / x        g(x) = f(x) - exp(-x)

For given decay times d1 and d2 this is linear, so only those two are searched for, and there is no starting guess.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np

from ...model.frames import Floats, floats
from ...model.methodology import DebtPremium, Methodology
from ...model.ratings import notches_below

MIN_BONDS = 12
SHORTEST_YEARS, LONGEST_YEARS = 1, 20
MIN_DECAY_YEARS, MAX_DECAY_YEARS, MIN_DECAY_RATIO = 0.5, 15, 1.5
COEFFICIENTS = ("level_pct", "slope_pct", "hump_pct", "second_hump_pct")
SHIFTS = {"above_shift_pct": -1, "below_shift_pct": 1}  # notches below the target
MIN_MATURITIES = 7  # more than the curve has coefficients and decay times
GRID, N_POLISHED, FINEST = np.linspace(0, 1, 25), 3, 1e-4


def fitted_bonds(
    bonds: Iterable[Any], register: Mapping[str, Any], excluded_issuers: Collection[str], settings: DebtPremium
) -> list[Any]:
    """Of the bonds that have a premium, those that the curve is fitted to."""
    return [
        bond
        for bond in sorted(bonds, key=lambda bond: bond.bond_id)
        if notches_below(bond.rating, settings.rating) in (-1, 0, 1)
        and SHORTEST_YEARS <= bond.remaining_years <= LONGEST_YEARS
        and not register[bond.bond_id].is_state_owned
        and bond.issuer.casefold() not in excluded_issuers
    ]


def _slope_and_hump(years: Any, decay_years: Any) -> tuple[Floats, Floats]:
    x = years / decay_years
    decayed = np.exp(-x)
    slope = (1 - decayed) / x
    return slope, slope - decayed


def loadings(years: Floats, decay_years: float, second_decay_years: float) -> Floats:
    """A column for each of the four coefficients."""
    second_hump = _slope_and_hump(years, second_decay_years)[1]
    return np.column_stack([np.ones(len(years)), *_slope_and_hump(years, decay_years), second_hump])


def premium_on_curve(fit: Mapping[str, Any], years: Any) -> Floats:
    """For the target rating. `fit` is a row of `fitted_premiums`."""
    coefficients = floats([fit[name] for name in COEFFICIENTS])
    return loadings(floats(years), fit["decay_years"], fit["second_decay_years"]) @ coefficients


def _decay_times(across: Floats, up: Floats, is_second_longer: bool) -> tuple[Floats, Floats]:
    """The unit square laid over the pairs allowed on one side: a first time for each row, a second for each cell."""
    near, far, gap = np.log(MIN_DECAY_YEARS), np.log(MAX_DECAY_YEARS), np.log(MIN_DECAY_RATIO)
    if not is_second_longer:
        near, far, gap = far, near, -gap
    first = (near + across * (far - gap - near))[:, None]
    return np.exp(first), np.exp(first + gap + up * (far - gap - first))


def _squared_errors(years: Floats, premiums: Floats, fixed: Floats, first: Floats, second: Floats) -> Floats:
    """Of the best linear fit in each cell. All but the second hump is projected out once for each row."""
    columns = [np.broadcast_to(fixed, (len(first), *fixed.shape)), np.stack(_slope_and_hump(years, first), axis=-1)]
    basis = np.linalg.qr(np.concatenate(columns, axis=-1)).Q
    humps = _slope_and_hump(years, second[..., None])[1]
    both = np.concatenate([np.broadcast_to(premiums, (len(first), 1, len(years))), humps], axis=1)
    both -= both @ basis @ basis.transpose(0, 2, 1)
    left, humps = both[:, :1], both[:, 1:]
    return (left**2).sum(axis=-1) - (left * humps).sum(axis=-1) ** 2 / (humps**2).sum(axis=-1)


def _best_decay_times(years: Floats, premiums: Floats, fixed: Floats) -> tuple[float, float]:
    """Polish the deepest dips of a grid, since the errors can have several."""

    def errors(across: Floats, up: Floats, side: bool) -> Floats:
        return _squared_errors(years, premiums, fixed, *_decay_times(across, up, side))

    def polished(side: bool, across: float, up: float) -> tuple[float, bool, float, float]:
        step, least = GRID[1] / 3, np.inf
        while step > FINEST:
            rows, columns = (np.clip(centre + step * np.arange(-3, 4), 0, 1) for centre in (across, up))
            nearby = errors(rows, columns, side)
            row, column = np.unravel_index(nearby.argmin(), nearby.shape)
            # While the best is at the edge of what was tried, walk on; otherwise look closer.
            moved = max(abs(rows[row] - across), abs(columns[column] - up))
            step /= 1 if moved > 2.5 * step and nearby.min() < least * (1 - 1e-7) else 3
            least, across, up = nearby.min(), rows[row], columns[column]
        return least, side, across, up

    dips = []
    for side in (True, False):
        grid = errors(GRID, GRID, side)
        around = np.lib.stride_tricks.sliding_window_view(np.pad(grid, 1, constant_values=np.inf), (3, 3))
        dips += [(grid[r, c], side, GRID[r], GRID[c]) for r, c in np.argwhere(grid == around.min(axis=(2, 3)))]
    _, side, across, up = min(polished(*dip[1:]) for dip in sorted(dips)[:N_POLISHED])
    first, second = _decay_times(floats([across]), floats([up]), side)
    return first.item(), second.item()


def fit_curve(years: Floats, premiums: Floats, notches: Floats) -> dict[str, float]:
    """Least squares. Some bond must have the target rating, with 0 notches."""
    shifts = {name: floats(notches == value) for name, value in SHIFTS.items() if value in notches}
    decay, second_decay = _best_decay_times(years, premiums, np.column_stack([np.ones(len(years)), *shifts.values()]))
    design = np.column_stack([loadings(years, decay, second_decay), *shifts.values()])
    coefficients = np.linalg.lstsq(design, premiums, rcond=None)[0]
    return dict(zip((*COEFFICIENTS, *shifts), coefficients.tolist(), strict=True)) | {
        "decay_years": decay,
        "second_decay_years": second_decay,
        "rmse_pct": float(np.sqrt(np.mean((premiums - design @ coefficients) ** 2))),
    }


def why_no_fit(bonds: list[Any], rating: str) -> str | None:
    """What keeps a curve from being fitted to those bonds, if anything does."""
    if len(bonds) < MIN_BONDS:
        return (
            f"it needs {MIN_BONDS} bonds within a notch of {rating}, not state owned and with {SHORTEST_YEARS} to"
            f" {LONGEST_YEARS} years left, and has {len(bonds)}"
        )
    if all(bond.rating != rating for bond in bonds):
        return f"no bond is rated {rating}"
    if len({bond.remaining_years for bond in bonds}) < MIN_MATURITIES:
        return f"the bonds have fewer than {MIN_MATURITIES} different maturities"
    return None


def fitted_terms(bonds: list[Any], methodology: Methodology) -> list[float]:
    """The terms that have a fitted premium. Each needs bonds on both sides, as the curve is never extrapolated."""
    if why_no_fit(bonds, methodology.debt_premium.rating):
        return []
    years = [bond.remaining_years for bond in bonds]
    return [term for term in methodology.terms if min(years) <= term <= max(years)]


def fitted_rows(bonds: list[Any], methodology: Methodology, as_at: date) -> list[dict[str, Any]]:
    """One date's rows of `fitted_premiums`."""
    if not (terms := fitted_terms(bonds, methodology)):
        return []
    rating = methodology.debt_premium.rating
    points = floats([(bond.remaining_years, bond.premium_pct, notches_below(bond.rating, rating)) for bond in bonds])
    fit = fit_curve(*np.ascontiguousarray(points.T))
    common = fit | {"as_at": as_at, "rating": rating, "n_bonds": len(bonds)}
    return [common | {"term_years": term, "premium_pct": premium_on_curve(fit, [term]).item()} for term in terms]
