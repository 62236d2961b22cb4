"""Which one of a methodology's WACCs is meant."""

from typing import NamedTuple, get_args

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.methodology import Measure, Methodology


class Chosen(NamedTuple):
    service: str
    term: float
    percentile: float
    measure: Measure


class Choice(NamedTuple):
    """Which WACC. What is not given is as for the main one."""

    basis: str | None = None
    service: str | None = None
    term: float | None = None
    percentile: float | None = None
    measure: Measure | None = None

    def of(self, methodology: Methodology) -> Chosen:
        service = self.service or methodology.main_service
        if service not in methodology.services:
            raise RegwaccError(f"{methodology.name} has no service {service}. Use {listing(methodology.services)}.")
        percentile = self.percentile or methodology.percentile_of(service)
        measure = self.measure or methodology.main_measure
        if not 1 <= percentile < 100 or measure not in get_args(Measure):
            raise RegwaccError("Give a percentile from 1 to below 100, and vanilla or post_tax as the measure.")
        return Chosen(service, self.term or methodology.main_term, percentile, measure)
