"""The settings of a methodology.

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


def _types_in(annotation: Any) -> list[Any]:
    return [annotation, *(inner for argument in get_args(annotation) for inner in _types_in(argument))]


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
                wanted = _types_in(cls.model_fields[info.field_name or ""].annotation)
                if isinstance(one, bool) and bool not in wanted and (int in wanted or float in wanted):
                    raise ValueError(f"write a number, not {str(one).lower()}")
                if date in wanted and int not in wanted and float not in wanted:
                    raise ValueError("write a date, such as 2010-09-01")
        return value


class Step(Settings):
    start: date = Field(date.min, alias="from")
    value_pct: Percent


class Schedule(Settings):
    """A rate that changes on given dates. In a file, a plain number is a rate that never changes."""

    steps: list[Step] = Field(min_length=1)
    # Which date picks the step: each day itself, or the first or last day of its regulatory year.
    applies_by: Literal["day", "year_start", "year_end"] = "day"
    average_years: Years | None = None  # None: over the term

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
    window_trading_days: Annotated[int, Field(ge=0, le=5000)] = 0


class RiskFree(Averaging):
    curve: str = ""
    curve_is_prescribed: bool = False  # the curve is the method itself, and no proxy for single bonds
    fixed_at: Day | None = None  # every later date takes this one's rate
    issuer: str | None = None  # needed only where government bonds come from several
    target: Literal["as_at", "constant_maturity"] = "as_at"
    is_annualised: bool = True
    min_coverage: Share = 0.75
    max_gap_years: Years = 5
    round_to: RoundingStep = 0

    @model_validator(mode="after")
    def _has_its_curve(self) -> Self:
        if self.curve_is_prescribed and not self.curve:
            raise ValueError("curve_is_prescribed does nothing without a curve. Name one, or remove it")
        return self


class QuoteRules(Settings):
    """Which quotes are set aside."""

    last_days: Annotated[int, Field(ge=0, le=366)] = 30
    spike_pct: Annotated[float, Field(gt=0), _sized(0.05, 20)] = 0.5
    max_yield_pct: Annotated[float, Field(ge=5)] = MAX_YIELD_PCT


class DebtPremium(Settings):
    rating: str = ""  # blank: no issuer counts
    industries: list[str] = []
    window_months: Count | None = None  # None: the risk-free rate's window
    trailing_years: Annotated[int, Field(ge=1, le=30)] = 1
    corporate_curve: str | None = None
    is_curve_extended: bool = False  # beyond its longest effective tenor
    prescribed_pct: Margin | None = None
    min_coverage: Share = 0.5
    at_term_years: Span = 0.25
    near_term_years: Span = 1
    min_floor_years: Span = 1
    max_notches: Annotated[int, Field(ge=0, le=9999)] = 2
    notch_slope_pct: SmallMargin = 0
    min_standard_error_pct: SmallMargin = 0
    round_to: RoundingStep = 0
    settlement_days: Annotated[int, Field(ge=0, le=30)] = 2  # for yields from prices, where a bond states none
    year_ends: str | None = None  # of each reference year, such as "08-31". None: the window ends at as_at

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
    curves: dict[str, float] = {}  # with their weights
    tenor: Literal["effective", "label"] = "effective"
    is_annualised: bool = True
    window_months: Annotated[int, Field(ge=1, le=120)] = 12
    year_ends: str | None = None  # such as "12-31". None: the day before each anniversary of as_at
    years: list[Annotated[int, Field(ge=1, le=30)]] = Field(default=[10], min_length=1)
    first_year_end: Day | None = None  # of a transition
    round_to: RoundingStep = 0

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
    start: Day = Field(alias="from")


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
    countries: list[str] = []
    tags: list[str] = []  # a firm needs all of them
    exclude: list[str] = []
    min_market_cap: NonNegative | None = None
    min_traded_share: Annotated[float, Field(ge=0, le=1)] | None = None
    max_bid_ask_pct: Annotated[float, Field(gt=0, le=200)] | None = None

    @field_validator("sectors", "tags")
    @classmethod
    def _as_loaded(cls, names: list[str]) -> list[str]:
        return [slug(name) for name in names]


class Beta(Settings):
    window_years: Years = 5
    frequencies: list[Frequency] = ["daily", "weekly", "monthly"]
    estimate_from: list[Frequency] = Field(default=["weekly", "monthly"], min_length=1)
    week_ends: Weekday = "friday"
    four_weekly_offset: Annotated[int, Field(ge=0, le=3)] = 0
    min_coverage: Share = 0.6
    max_stale_days: Count = 10
    leverage_average: Literal["leverage", "debt_to_equity"] = "leverage"
    excluded_periods: list[Period] = []
    min_market_cap: NonNegative = 0
    max_unchanged_share: Share = 1
    reference_days: Literal["one", "all"] = "one"
    # Windows, by how many years before as_at they end: those in the estimated basis, and those set beside it.
    estimate_years_before: list[YearsBefore] = Field(default=[0], min_length=1)
    compare_years_before: list[YearsBefore] = [0, 1, 2, 3, 4, 5, 10, 15]
    use_nearest_balance_sheet: bool = False  # for an earlier window that has none of its own
    sectors: list[str] = []  # of the comparators that suit this methodology; if empty, all
    sample: str = ALL_FIRMS  # for the estimated basis
    period_weights: list[WeightedPeriod] = []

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
    asset_beta: BetaValue | None = None
    equity_beta: BetaValue | None = None
    asset_beta_se: BetaValue = 0
    market_risk_premium_pct: MarketPremium | None = None
    # Added to the sample's asset beta on the estimated basis.
    uplift: Annotated[float, Field(ge=-3, le=3)] = 0
    uplift_se: BetaValue = 0
    # In place of the methodology's.
    price_path_percentile: Percentile | None = None
    wacc_se_pct: Margin | None = None
    sample: str | None = None  # in place of beta.sample, and of the uplift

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
    cost_pct: SmallMargin = 0
    over_years: Years | None = None  # None: the same yearly cost at every term
    round_to: RoundingStep = 0


class TermCreditSpread(Settings):
    """The extra spread that a long issue earns: the market's, held within limits, or so much for each year."""

    min_pct: SmallMargin | None = None
    max_pct: SmallMargin | None = None
    per_year_pct: SmallMargin | None = None
    over_years: Years | None = None  # None: the main term
    has_swap_allowance: bool = True
    has_issuance_adjustment: bool = True

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if [self.min_pct, self.max_pct].count(None) != (0 if self.per_year_pct is None else 2):
            raise ValueError("give either min_pct and max_pct, or per_year_pct")
        return self


class Sensitivity(Settings):
    """The alternatives that `regwacc sensitivities` tries. None of them affects the main figures."""

    window_years: list[Years] = [3]
    debt_beta: BetaValue = 0.2
    excluded_periods: list[Period] = [
        Period(first=date(2008, 9, 1), last=date(2009, 3, 31)),
        Period(first=date(2020, 2, 15), last=date(2020, 6, 30)),
    ]
    min_market_caps: list[NonNegative] = [1e9, 1e10]
    max_unchanged_shares: list[Share] = [0.1, 0.02]


class ReferencePoint(Settings):
    point_group: str
    name: str
    month: str
    post_tax_pct: float
    low_pct: float | None = None
    high_pct: float | None = None
    source: str


class AverageFirm(Settings):
    leverage_pct: Percent
    debt_premium_pct: Margin
    issuance_cost_pct: SmallMargin = 0
    tax_pct: Percent | None = None  # corporate and investor. None: the date's own


class Reasonableness(Settings):
    """What the main WACC is set beside (IM H13). None of it affects any WACC."""

    average_firm: AverageFirm
    debt_tax_pct: Percent | None = None  # None: the date's corporate rate
    long_term_years: Years = 10
    classical_mrp_pct: MarketPremium | None = None
    points_file: str = ""
    points: list[ReferencePoint] = []  # the rows of that file


class Methodology(Settings):
    name: Annotated[str, Field(pattern=r"^\w[\w .+-]*$", max_length=80)]
    title: str = ""
    caveat: str = ""
    currency: Annotated[str, Field(pattern="^[A-Z]{3}$")]
    calendar: str
    first_applies: Day | None = None
    period_start: date | str = "+0 months"
    first_period_start: Day | None = None

    terms: list[Years] = Field(min_length=1)
    main_term: Years
    main_service: str
    main_measure: Measure = "vanilla"
    percentiles: list[Percentile] = [50]
    price_path_percentile: Percentile = 50

    capm: Capm
    levering: Levering = "tax_neutral"
    leverage_pct: Percent
    debt_beta: BetaValue | Literal["premium_over_mrp"] = 0.0
    gamma: Annotated[float, Field(ge=0, le=1)] = 0
    equity_beta_round_to: RoundingStep = 0
    equity_increment_pct: Annotated[float, _sized(0.05, 10)] = 0
    market_risk_premium_pct: Schedule
    market_risk_premium_se_pct: Margin = 0
    corporate_tax_pct: Schedule
    investor_tax_pct: Schedule = Schedule(steps=[Step.model_validate({"value_pct": 0})])
    wacc_se_pct: Margin | None = None  # None: from the parameters' standard errors
    inflation_pct: Annotated[float, _sized(0.1, 50)] | None = None
    real_by: Literal["fisher", "subtraction"] = "fisher"

    risk_free: RiskFree = RiskFree()
    debt_premium: DebtPremium = DebtPremium()
    cost_of_debt: CostOfDebt = CostOfDebt()
    quotes: QuoteRules = QuoteRules()
    issuance: Issuance = Issuance()
    term_credit_spread: TermCreditSpread | None = None
    beta: Beta = Beta()
    services: dict[str, Service] = Field(min_length=1)
    sensitivity: Sensitivity = Sensitivity()
    # Settings whose values nobody has checked against the regulator's text; and the clause for each that was checked.
    unconfirmed: list[str] = []
    confirmed: dict[str, str] = {}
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
