"""The settings of a methodology. docs/settings.md is generated from the text under each.

A regulator's parameters have no default here: they come from a file. A default is either neutral
(no issuance cost, no rounding) or our own choice where the papers are silent, as docs/method.md marks.
"""

import re
from calendar import monthrange
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from .ancestry import Ancestry
from .calendars import public_holidays
from .ratings import SCALE
from .units import MAX_YIELD_PCT

Frequency = Literal["daily", "weekly", "four_weekly", "monthly"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
Levering = Literal["tax_neutral", "hamada", "monkhouse"]
Capm = Literal["brennan_lally", "classical"]
Measure = Literal["vanilla", "post_tax"]
MAX_MARKET_PREMIUM_PCT = 20
FINEST_STEP = 1e-12
FIRST_YEAR, LAST_YEAR = 1900, 2200


ALL_FIRMS = "all"  # the sample that every methodology has


def slug(text: str) -> str:
    """'Energy network' as `energy_network`."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


def _not_a_fraction(value: float) -> float:
    if 0 < value < 1:
        raise ValueError(f"{value:g} looks like a fraction; write it in per cent, as {value * 100:g}")
    return value


def _sized(smallest: float, largest: float) -> AfterValidator:
    """A rate in per cent that is neither a fraction nor basis points in disguise."""

    def check(value: float) -> float:
        if value and not smallest <= abs(value) <= largest:
            raise ValueError(f"{value:g} is not between {smallest:g} and {largest:g}; write it in per cent, or as 0")
        return value

    return AfterValidator(check)


def _a_step(value: float) -> float:
    """A coarse step is allowed, since determinations were frozen with one. A run warns of what it moves."""
    if value and not FINEST_STEP <= value <= 100:
        raise ValueError(f"write a step from {FINEST_STEP:.12f} to 100, such as 0.01 for two decimals, or 0 for none")
    return value


def _a_likely_day(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"write a date from {FIRST_YEAR} to {LAST_YEAR}")
    return day


def types_in(annotation: Any) -> list[Any]:
    """A type, and every type within it."""
    return [annotation, *(inner for argument in get_args(annotation) for inner in types_in(argument))]


Percent = Annotated[float, Field(ge=0, lt=100), AfterValidator(_not_a_fraction)]
Percentile = Annotated[Percent, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Margin = Annotated[NonNegative, _sized(0.1, 15)]
SmallMargin = Annotated[NonNegative, _sized(0.01, 3)]
MarketPremium = Annotated[Percent, _sized(1, MAX_MARKET_PREMIUM_PCT)]
BetaValue = Annotated[float, Field(ge=0, le=3)]
Share = Annotated[float, Field(gt=0, le=1)]
Years = Annotated[float, Field(ge=0.05, le=100)]  # periods are counted in whole months
Span = Annotated[float, Field(ge=0, le=9999)]  # in years
RoundingStep = Annotated[float, AfterValidator(_a_step)]
Day = Annotated[date, AfterValidator(_a_likely_day)]
Count = Annotated[int, Field(ge=1, le=600)]
YearsBefore = Annotated[int, Field(ge=0, le=100)]


class Settings(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, populate_by_name=True, validate_default=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _not_converted(cls, value: object, info: ValidationInfo) -> object:
        """Otherwise true would pass for 1, and a number for a date in 1970."""
        for one in value if isinstance(value, list) else [value]:
            if isinstance(one, int | float):
                wanted = types_in(cls.model_fields[info.field_name or ""].annotation)
                if isinstance(one, bool) and bool not in wanted and (int in wanted or float in wanted):
                    raise ValueError(f"write a number, not {str(one).lower()}")
                if date in wanted and int not in wanted and float not in wanted:
                    raise ValueError("write a date, such as 2010-09-01")
        return value


class Step(Settings):
    start: date = Field(date.min, alias="from")
    value_pct: Percent


class Schedule(Settings):
    """A rate that changes on given dates, averaged by time from `period_start`. A plain number never changes.

    With the steps below and `year_start`, five years from 1 April 2010 have one year at 30 and four at 28, and so 28.4.
    """

    steps: list[Step] = Field(min_length=1)
    """Such as `[{ value_pct = 30 }, { from = 2011-04-01, value_pct = 28 }]`. The first has no `from`."""
    applies_by: Literal["day", "year_start", "year_end"] = "day"
    """Which date picks the step: each day itself, or the first or last day of its regulatory year."""
    average_years: Years | None = None
    """The years that it is averaged over. With none, it is the term."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: object) -> object:
        return {"steps": [{"value_pct": value}]} if isinstance(value, int | float | str) else value

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        starts = [step.start for step in self.steps]
        if starts[0] != date.min or starts != sorted(set(starts)):
            raise ValueError("give the first step no `from` date, and the others theirs in rising order")
        return self


class Averaging(Settings):
    """The days that yields are averaged over. Trading days, if set, are used in place of months."""

    window_months: Count = 1
    """The whole months before the as-at date's month that yields are averaged over."""
    window_trading_days: Annotated[int, Field(ge=0, le=5000)] = 0
    """If set, this many trading days are used in place of months."""


class RiskFree(Averaging):
    """The risk-free rate."""

    curve: str = ""
    """The government curve to use where there are no single bonds."""
    curve_is_prescribed: bool = False
    """Makes that curve the method itself: bonds are not used, and there is no proxy warning."""
    fixed_at: Day | None = None
    """Every later date takes this date's rate."""
    issuer: str | None = None
    """Whose bonds to use, if government bonds come from several issuers."""
    target: Literal["as_at", "constant_maturity"] = "as_at"
    """Interpolate to the as-at date plus the term; or, at constant maturity, to each day plus the term."""
    is_annualised: bool = True
    """False takes all yields as quoted."""
    min_coverage: Share = 0.75
    """The share of business days needed."""
    max_gap_years: Years = 5
    """Interpolating across more gives a warning, here or in the premium's evidence."""
    round_to: RoundingStep = 0
    """The step that the adopted rate is rounded to."""

    @model_validator(mode="after")
    def _has_its_curve(self) -> Self:
        if self.curve_is_prescribed and not self.curve:
            raise ValueError("curve_is_prescribed does nothing without a curve. Name one, or remove it")
        return self


class QuoteRules(Settings):
    """The limits for [bad quotes](method.md#bad-quotes)."""

    last_days: Annotated[int, Field(ge=0, le=366)] = 30
    """Quotes this near maturity are set aside."""
    spike_pct: Annotated[float, Field(gt=0), _sized(0.05, 20)] = 0.5
    """A quote this far above both its neighbours, or below both, is a spike."""
    max_yield_pct: Annotated[float, Field(ge=5)] = MAX_YIELD_PCT
    """A yield beyond this is implausible."""


class DebtPremium(Settings):
    """The debt premium. It needs a `rating`, a `corporate_curve` or a `prescribed_pct`."""

    rating: str = ""
    """The benchmark issuer's rating, on S&P's scale. With none, no issuer counts."""
    industries: list[str] = []
    """The benchmark issuer's industries."""
    window_months: Count | None = None
    """With none, the window is the risk-free rate's, or 12 months if there are `year_ends`."""
    trailing_years: Annotated[int, Field(ge=1, le=30)] = 1
    """How many years are averaged. With 3 and no `year_ends`, the premium as at 1 June 2026 is the mean of the
    estimates as at 1 June 2024, 2025 and 2026. Each year needs data or a `year_premium_pct` judgement.
    """
    corporate_curve: str | None = None
    """The fallback where the issuers give no estimate."""
    is_curve_extended: bool = False
    """Extends that curve up to three years beyond its longest effective tenor."""
    prescribed_pct: Margin | None = None
    """A fixed premium, with the estimate shown beside it."""
    min_coverage: Share = 0.5
    """The share of business days that a bond needs."""
    at_term_years: Span = 0.25
    """An issuer this near the term is at term."""
    near_term_years: Span = 1
    """How near evidence must be, if nobody is at term."""
    min_floor_years: Span = 1
    """The life that a bond needs to set the floor."""
    max_notches: Annotated[int, Field(ge=0, le=9999)] = 2
    """An issuer further than this from the rating is never evidence."""
    notch_slope_pct: SmallMargin = 0
    """The premium for a notch, when the evidence is on one side of the rating."""
    min_standard_error_pct: SmallMargin = 0
    """The least that the premium's standard error can be."""
    round_to: RoundingStep = 0
    """The step that the adopted premium is rounded to."""
    settlement_days: Annotated[int, Field(ge=0, le=30)] = 2
    """Business days to settle, for yields from the prices of a bond that states none."""
    year_ends: str | None = None
    """The last day of each [reference year](methodologies.md#reference-years), such as `"08-31"`. With none, the window
    ends at the as-at date.
    """

    @field_validator("year_ends")
    @classmethod
    def _a_month_end(cls, day: str | None) -> str | None:
        if day not in (None, "02-29", *(f"{month:02}-{monthrange(2001, month)[1]}" for month in range(1, 13))):
            raise ValueError('write the last day of a month, such as "08-31"')
        return day

    @field_validator("rating")
    @classmethod
    def _on_the_scale(cls, rating: str) -> str:
        if rating and rating not in SCALE:
            raise ValueError("use S&P's scale, such as BBB+")
        return rating

    @field_validator("industries")
    @classmethod
    def _as_loaded(cls, industries: list[str]) -> list[str]:
        return [slug(industry) for industry in industries]

    @model_validator(mode="after")
    def _has_its_curve(self) -> Self:
        if self.is_curve_extended and not self.corporate_curve:
            raise ValueError("is_curve_extended does nothing without a corporate_curve. Name one, or remove it")
        return self


class CostOfDebt(Settings):
    """Which method gives the cost of debt. The other settings are those of the trailing one."""

    method: Literal["risk_free_plus_premium", "trailing"] = "risk_free_plus_premium"
    """The [trailing method](method.md#a-trailing-cost-of-debt) takes this table in place of `[debt_premium]`."""
    curves: dict[str, float] = {}
    """Weights, such as `{ au_bbb = 2, au_a = 1 }`, scaled to add up to 1. They replace the parent's whole."""
    tenor: Literal["effective", "label"] = "effective"
    """Whether a yield stands at its effective tenor or at its label's."""
    is_annualised: bool = True
    """False takes the yields as quoted."""
    window_months: Annotated[int, Field(ge=1, le=120)] = 12
    """The months to each year's end that are averaged."""
    year_ends: str | None = None
    """Such as `"12-31"`. With none, a year ends on the day before each anniversary of the as-at date."""
    years: list[Annotated[int, Field(ge=1, le=30)]] = Field(default=[10], min_length=1)
    """How many years are averaged. Several numbers give the mean of those averages."""
    first_year_end: Day | None = None
    """The end of the first year of a transition."""
    round_to: RoundingStep = 0
    """The step that the adopted rate is rounded to."""

    @field_validator("curves", mode="before")
    @classmethod
    def _as_loaded(cls, curves: object) -> object:
        if not isinstance(curves, dict):
            raise ValueError("write each curve with its weight, as { au_bbb = 2, au_a = 1 }")
        if any(isinstance(weight, bool) for weight in curves.values()):
            raise ValueError("write each weight as a number")
        if len(named := {slug(name): weight for name, weight in curves.items()}) < len(curves):
            raise ValueError("two of these name the same curve. Give it once")
        return named

    @field_validator("curves")
    @classmethod
    def _usable_weights(cls, curves: dict[str, float]) -> dict[str, float]:
        if negative := [name for name, weight in curves.items() if weight < 0]:
            raise ValueError(f"the weight of {negative[0]} is negative. Write one of 0 or more")
        if curves and not 0 < sum(curves.values()) < 1e15:
            raise ValueError("the weights are all zero, or too large. Give at least one curve a weight such as 1")
        return curves

    @field_validator("year_ends")
    @classmethod
    def _a_day_of_the_year(cls, day: str | None) -> str | None:
        try:
            return day if day is None else f"{date.fromisoformat(f'2000-{day}'):%m-%d}"
        except ValueError:
            raise ValueError('write a month and a day, such as "12-31"') from None

    @model_validator(mode="after")
    def _has_curves(self) -> Self:
        if self.is_trailing and not self.curves:
            raise ValueError("a trailing method needs curves. Add them, as curves = { au_bbb = 2, au_a = 1 }")
        return self

    @property
    def is_trailing(self) -> bool:
        return self.method == "trailing"

    @property
    def weights(self) -> dict[str, float]:
        """Of the curves that count, scaled to add up to 1."""
        return {name: weight / sum(self.curves.values()) for name, weight in self.curves.items() if weight}


def is_ignored(key: str, method: str) -> bool:
    """Whether a cost-of-debt method has no use for the setting with that dotted key."""
    if method == "trailing":  # government bonds' prices still need their days to settle
        return key.startswith("debt_premium.") and key != "debt_premium.settlement_days"
    return key.startswith("cost_of_debt.") and key != "cost_of_debt.method"


class Superseded(Settings):
    """The methodology that takes this one's place from a date."""

    by: str
    """Its name."""
    start: Day = Field(alias="from")
    """A run as at this date or later warns of it."""


class Period(Settings):
    first: date
    last: date

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first:
            raise ValueError("the last day is before the first")
        return self


class WeightedPeriod(Period):
    weight: Annotated[float, Field(ge=0, le=1000)]


class Sample(Settings):
    """The screens that a comparator must pass to be in a named sample. An empty one takes every firm."""

    sectors: list[str] = []
    """A firm needs one of these."""
    countries: list[str] = []
    """A firm needs one of these."""
    tags: list[str] = []
    """A firm needs all of these, in the `tags` column of `comparators`."""
    exclude: list[str] = []
    """Symbols to leave out."""
    min_market_cap: NonNegative | None = None
    """The least latest market value in the window. Currencies are not converted."""
    min_traded_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """The least share of its index's days in the window on which a firm's `volume` is above zero."""
    max_bid_ask_pct: Annotated[float, Field(gt=0, le=200)] | None = None
    """The most that the window's mean of (ask - bid) / mid can be, over the days with a bid above zero and not above
    the ask.
    """

    @field_validator("sectors", "tags")
    @classmethod
    def _as_loaded(cls, names: list[str]) -> list[str]:
        return [slug(name) for name in names]


class Beta(Settings):
    """The comparators' betas and leverage, which make the estimated basis."""

    window_years: Years = 5
    """The length of a window."""
    frequencies: list[Frequency] = ["daily", "weekly", "monthly"]
    """Those that are stored."""
    estimate_from: list[Frequency] = Field(default=["weekly", "monthly"], min_length=1)
    """Those that are averaged for the estimated basis."""
    week_ends: Weekday = "friday"
    """The reference day."""
    four_weekly_offset: Annotated[int, Field(ge=0, le=3)] = 0
    """Which of the four weeks ends a four-weekly period, from 0 to 3."""
    min_coverage: Share = 0.6
    """The share of a full window's returns that a firm needs."""
    max_stale_days: Count = 10
    """How recent a firm's last price must be."""
    leverage_average: Literal["leverage", "debt_to_equity"] = "leverage"
    """Which ratio is averaged over a firm's year ends."""
    excluded_periods: list[Period] = []
    """Returns that overlap these are removed, as in `[{ first = 2020-02-15, last = 2020-06-30 }]`."""
    min_market_cap: NonNegative = 0
    """Drops a firm whose latest market value is lower, in its own currency and units."""
    max_unchanged_share: Share = 1
    """Drops a firm whose price stands still on a greater share of days."""
    reference_days: Literal["one", "all"] = "one"
    """`all` takes the mean over every reference day and week."""
    estimate_years_before: list[YearsBefore] = Field(default=[0], min_length=1)
    """The windows that are averaged for the estimated basis, by how many years before the date they end."""
    compare_years_before: list[YearsBefore] = [0, 1, 2, 3, 4, 5, 10, 15]
    """The windows that are shown as a cross-check."""
    use_nearest_balance_sheet: bool = False
    """Lets the nearest balance sheet stand in where an earlier window has none."""
    sectors: list[str] = []
    """The sectors that the methodology serves; with none, all. A firm from another stays in, with a warning. If no firm
    is from these, there is no estimated WACC.
    """
    sample: str = ALL_FIRMS
    """The [named sample](betas.md#samples) for the estimated basis."""
    period_weights: list[WeightedPeriod] = []
    """[Weights on periods](betas.md#weighted-periods), each with a `first`, a `last` and a `weight`."""

    @field_validator("period_weights")
    @classmethod
    def _apart(cls, periods: list[WeightedPeriod]) -> list[WeightedPeriod]:
        for earlier, later in pairwise(sorted(periods, key=lambda period: period.first)):
            if later.first <= earlier.last:
                raise ValueError(f"the periods from {earlier.first} and from {later.first} overlap. End one sooner")
        return periods

    @field_validator("sectors")
    @classmethod
    def _as_loaded(cls, sectors: list[str]) -> list[str]:
        return [slug(sector) for sector in sectors]

    @field_validator("estimate_years_before", "compare_years_before")
    @classmethod
    def _sorted_once(cls, years: list[int]) -> list[int]:
        return sorted(set(years))

    @property
    def all_frequencies(self) -> list[Frequency]:
        return list(dict.fromkeys([*self.frequencies, *self.estimate_from]))


class Service(Settings):
    """A regulated service, or one case of a range. It fixes its asset beta or its equity beta."""

    title: str = ""
    """Its name in the reports."""
    asset_beta: BetaValue | None = None
    """The prescribed asset beta."""
    equity_beta: BetaValue | None = None
    """The prescribed equity beta, in place of an asset beta."""
    asset_beta_se: BetaValue = 0
    """The asset beta's standard error, which percentiles need."""
    market_risk_premium_pct: MarketPremium | None = None
    """In place of the methodology's."""
    uplift: Annotated[float, Field(ge=-3, le=3)] = 0
    """Added to the sample's asset beta, on the estimated basis."""
    uplift_se: BetaValue = 0
    """The uplift's standard error, added in quadrature."""
    price_path_percentile: Percentile | None = None
    """In place of the methodology's. A file that changes that one changes it for every service."""
    wacc_se_pct: Margin | None = None
    """In place of the methodology's. A file that changes that one changes it for every service."""
    sample: str | None = None
    """In place of `beta.sample`, and of the uplift."""

    @property
    def used_uplift(self) -> float:
        return 0 if self.sample else self.uplift

    @property
    def used_uplift_se(self) -> float:
        return 0 if self.sample else self.uplift_se

    @model_validator(mode="after")
    def _one_beta(self) -> Self:
        if (self.asset_beta is None) == (self.equity_beta is None):
            raise ValueError("give either asset_beta or equity_beta")
        return self


class Issuance(Settings):
    """The cost of issuing debt."""

    cost_pct: SmallMargin = 0
    """The cost a year."""
    over_years: Years | None = None
    """Scales the cost by `over_years / term`: 0.35 over five years is 0.58 at a term of three. With none, the cost is
    the same at every term.
    """
    round_to: RoundingStep = 0
    """The step that the scaled cost is rounded to."""


class TermCreditSpread(Settings):
    """The extra spread that a long issue earns: the market's, held within limits, or so much for each year."""

    min_pct: SmallMargin | None = None
    """The lower limit on the market's spread."""
    max_pct: SmallMargin | None = None
    """The upper limit."""
    per_year_pct: SmallMargin | None = None
    """A fixed spread for each year beyond `over_years`, in place of the market's."""
    over_years: Years | None = None
    """Only longer issues earn it. With none, it is the main term."""
    has_swap_allowance: bool = True
    """Whether half the swap's bid-offer spread is allowed."""
    has_issuance_adjustment: bool = True
    """Whether the saving on issuance costs is taken off."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if [self.min_pct, self.max_pct].count(None) != (0 if self.per_year_pct is None else 2):
            raise ValueError("give either min_pct and max_pct, or per_year_pct")
        return self


class Sensitivity(Settings):
    """The alternatives that `regwacc sensitivities` tries. None of them affects the main figures."""

    window_years: list[Years] = [3]
    """Other lengths of window."""
    debt_beta: BetaValue = 0.2
    """A debt beta above zero."""
    excluded_periods: list[Period] = [
        Period(first=date(2008, 9, 1), last=date(2009, 3, 31)),
        Period(first=date(2020, 2, 15), last=date(2020, 6, 30)),
    ]
    """Periods to leave out."""
    min_market_caps: list[NonNegative] = [1e9, 1e10]
    """Minimum market values, in the currency and units in which they were loaded."""
    max_unchanged_shares: list[Share] = [0.1, 0.02]
    """Limits on the share of days with no change in price."""


class ReferencePoint(Settings):
    point_group: str
    name: str
    month: str
    post_tax_pct: float
    low_pct: float | None = None
    high_pct: float | None = None
    source: str


class AverageFirm(Settings):
    """A firm of average risk, with an equity beta of 1."""

    leverage_pct: Percent
    """Its leverage."""
    debt_premium_pct: Margin
    """Its debt premium."""
    issuance_cost_pct: SmallMargin = 0
    """Its issuance cost."""
    tax_pct: Percent | None = None
    """Its corporate and investor tax rate. With none, they are the date's own."""


class Reasonableness(Settings):
    """What the main WACC is set beside (IM H13). None of it affects any WACC."""

    average_firm: AverageFirm
    debt_tax_pct: Percent | None = None
    """The tax on bonds' yields. With none, it is the date's corporate rate."""
    long_term_years: Years = 10
    """The second term at which government stock is shown."""
    classical_mrp_pct: MarketPremium | None = None
    """The market risk premium for the classical CAPM."""
    points_file: str = ""
    """A file of printed points, with the columns point_group, name, month, post_tax_pct, source and optionally low_pct
    and high_pct. `""` gives none.
    """
    points: list[ReferencePoint] = []
    """The rows of that file."""


class Methodology(Settings):
    """The settings at the top of a file, above any table."""

    name: Annotated[str, Field(pattern=r"^\w[\w .+-]*$", max_length=80)]
    """How results are labelled. It is the file's name unless given."""
    title: str = ""
    """Its name in the reports."""
    caveat: str = ""
    """Printed with every result."""
    currency: Annotated[str, Field(pattern="^[A-Z]{3}$")]
    """Which bonds count."""
    calendar: str
    """Whose holidays are not business days: a country (`NZ`), a region (`AU-NSW`), an exchange (`XASX`) or
    [`AU-BONDS`](method.md#calendars).
    """
    first_applies: Day | None = None
    """Earlier dates get a warning."""
    period_start: date | str = "+0 months"
    """Where time-weighting starts: a date, or a rule such as `"last 04-01"` or `"+7 months"`."""
    first_period_start: Day | None = None
    """The start that a `"last"` rule gives from `first_applies` until this date. In `nz-im-2010`, 1 September 2009
    thereby weights from 1 April 2010, and not 2009.
    """

    terms: list[Years] = Field(min_length=1)
    """In years."""
    main_term: Years
    """The term of the main WACC. A lone term need not be named."""
    main_service: str
    """The service of the main WACC. A lone service need not be named."""
    main_measure: Measure = "vanilla"
    """The measure of the main WACC."""
    percentiles: list[Percentile] = [50]
    """Those that are shown."""
    price_path_percentile: Percentile = 50
    """The percentile of the main WACC. `is_price_path` marks its rows in `wacc`."""

    capm: Capm
    """The model of the cost of equity."""
    levering: Levering = "tax_neutral"
    """See [the formulas](betas.md#levering)."""
    leverage_pct: Percent
    """The prescribed leverage."""
    debt_beta: BetaValue | Literal["premium_over_mrp"] = 0.0
    """A number; or a word, for the debt premium over the market risk premium."""
    gamma: Annotated[float, Field(ge=0, le=1)] = 0
    """The value of imputation credits. In the WACC, only Monkhouse's formula uses it."""
    equity_beta_round_to: RoundingStep = 0
    """The step that the equity beta is rounded to before use."""
    equity_increment_pct: Annotated[float, _sized(0.05, 10)] = 0
    """Added to the cost of equity."""
    market_risk_premium_pct: Schedule
    """A number, or [steps](#rates-that-change). It is tax-adjusted under `brennan_lally`."""
    market_risk_premium_se_pct: Margin = 0
    """Its standard error."""
    corporate_tax_pct: Schedule
    """A number, or steps."""
    investor_tax_pct: Schedule = Schedule(steps=[Step.model_validate({"value_pct": 0})])
    """A number, or steps."""
    wacc_se_pct: Margin | None = None
    """A fixed standard error of the WACC. With none, it follows from the parameters' standard errors."""
    inflation_pct: Annotated[float, _sized(0.1, 50)] | None = None
    """Adds real WACCs."""
    real_by: Literal["fisher", "subtraction"] = "fisher"
    """How inflation is taken out."""

    risk_free: RiskFree = RiskFree()
    debt_premium: DebtPremium = DebtPremium()
    cost_of_debt: CostOfDebt = CostOfDebt()
    quotes: QuoteRules = QuoteRules()
    issuance: Issuance = Issuance()
    term_credit_spread: TermCreditSpread | None = None
    beta: Beta = Beta()
    services: dict[str, Service] = Field(min_length=1)
    sensitivity: Sensitivity = Sensitivity()
    unconfirmed: list[str] = []
    """The settings whose values nobody has [checked](methodologies.md#unconfirmed-values) against the regulator's text.
    """
    confirmed: dict[str, str] = {}
    """The value and the clause of each one that has been checked."""
    reasonableness: Reasonableness | None = None
    superseded: Superseded | None = None
    samples: dict[Annotated[str, Field(pattern=r"^\w[\w -]*$", max_length=40)], Sample] = {}
    _ancestry: Ancestry = PrivateAttr(Ancestry())

    @model_validator(mode="before")
    @classmethod
    def _only_one_is_main(cls, values: object) -> object:
        """A lone term or service need not be named as the main one."""
        if not isinstance(values, dict):
            return values
        options = {"main_term": values.get("terms"), "main_service": values.get("services")}
        lone = {key: next(iter(own)) for key, own in options.items() if isinstance(own, list | dict) and len(own) == 1}
        return lone | values

    @field_validator("calendar")
    @classmethod
    def _known_calendar(cls, calendar: str) -> str:
        try:
            public_holidays(calendar, 2000)
        except NotImplementedError:
            raise ValueError(
                "use the code of a country, region or exchange, such as NZ, AU-NSW or XASX; or AU-BONDS"
            ) from None
        return calendar

    @field_validator("period_start")
    @classmethod
    def _known_rule(cls, rule: date | str) -> date | str:
        if isinstance(rule, date):
            return _a_likely_day(rule)
        if re.fullmatch(r"[+-]\d{1,3} months?", rule):
            return rule
        try:
            if rule.startswith("last "):
                date.fromisoformat(f"2001-{rule[5:]}")
                return rule
            return _a_likely_day(date.fromisoformat(rule))
        except ValueError:
            raise ValueError('use a date, or a rule such as "last 04-01" or "+7 months"') from None

    @field_validator("terms", "percentiles")
    @classmethod
    def _sorted_once(cls, values: list[float]) -> list[float]:
        return sorted(set(values))

    @model_validator(mode="after")
    def _main_wacc_exists(self) -> Self:
        if self.main_term not in self.terms:
            raise ValueError(f"main_term {self.main_term:g} is not in terms; change one of them")
        if self.main_service not in self.services:
            raise ValueError(f"main_service {self.main_service} is not in services; change one of them")
        if not all(0 < step.value_pct <= MAX_MARKET_PREMIUM_PCT for step in self.market_risk_premium_pct.steps):
            raise ValueError(f"market_risk_premium_pct must be above zero and at most {MAX_MARKET_PREMIUM_PCT}")
        return self

    @model_validator(mode="after")
    def _samples_exist(self) -> Self:
        if ALL_FIRMS in self.samples:
            raise ValueError(f"samples.{ALL_FIRMS} is every firm already. Give your sample another name")
        named = {"beta.sample": self.beta.sample} | {f"services.{n}.sample": s.sample for n, s in self.services.items()}
        for key, name in named.items():
            if name not in (None, ALL_FIRMS, *self.samples):
                known = ", ".join([ALL_FIRMS, *self.samples])
                raise ValueError(f'{key} is "{name}", which is no sample. Use one of {known}, or add [samples.{name}]')
        return self

    @model_validator(mode="after")
    def _debt_can_be_estimated(self) -> Self:
        premium = self.debt_premium
        if self.cost_of_debt.is_trailing:
            if self.debt_beta == "premium_over_mrp":
                raise ValueError(
                    'debt_beta = "premium_over_mrp" needs a true premium, and a trailing cost of debt only implies'
                    " one, which may be negative. Give debt_beta a number"
                )
        elif not (premium.rating or premium.corporate_curve or premium.prescribed_pct is not None):
            raise ValueError(
                "debt_premium.rating is needed, such as BBB+. Or give debt_premium.corporate_curve or"
                ' debt_premium.prescribed_pct, or set cost_of_debt.method to "trailing"'
            )
        return self

    @property
    def ancestry(self) -> Ancestry:
        """Empty for a shipped methodology, and for one that was read back from a store."""
        return self._ancestry

    def with_ancestry(self, ancestry: Ancestry) -> Self:
        copy = self.model_copy()
        copy._ancestry = ancestry
        return copy

    @property
    def uses_issuers(self) -> bool:
        """Whether corporate bonds and supplied spreads can count."""
        return bool(self.debt_premium.rating) and not self.cost_of_debt.is_trailing

    @property
    def uses_government_bonds(self) -> bool:
        return self.uses_issuers or not self.risk_free.curve_is_prescribed

    @property
    def debt_table(self) -> Literal["cost_of_debt", "debt_premium"]:
        """The table of settings for the rate that is estimated and adopted on the debt side."""
        return "cost_of_debt" if self.cost_of_debt.is_trailing else "debt_premium"

    def percentile_of(self, service: str) -> float:
        """The one that its price path uses."""
        return self.services[service].price_path_percentile or self.price_path_percentile

    @property
    def levers_with_rates(self) -> bool:
        """Whether an asset beta needs the market's cost of debt."""
        return self.levering == "monkhouse" or self.debt_beta == "premium_over_mrp"

    def sample_of(self, service: str) -> str:
        """The one that feeds its estimated basis."""
        return self.services[service].sample or self.beta.sample

    @property
    def main_sample(self) -> str:
        return self.sample_of(self.main_service)

    @property
    def used_samples(self) -> list[str]:
        """Those that feed an estimated WACC, the main service's first."""
        return list(dict.fromkeys([self.main_sample, *map(self.sample_of, self.services)]))

    def fixed_se_of(self, service: str) -> float | None:
        own = self.services[service].wacc_se_pct
        return self.wacc_se_pct if own is None else own

    @property
    def main_percentile(self) -> float:
        return self.percentile_of(self.main_service)

    @property
    def all_percentiles(self) -> list[float]:
        return sorted({*self.percentiles, *map(self.percentile_of, self.services)})
