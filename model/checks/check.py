"""What is declared about a kind of finding."""

from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "info"]
# What a finding's subject is, which settles what it bears on:
About = Literal[
    "run",  # anything, so the main WACC
    "rates",  # yields that cannot be placed, so the main WACC unless both its rates are judged
    "quote",  # a bond or tenor, where a term's figures use it
    "proxy",  # a basis that stands in for single bonds, where a term's figures use it
    "absent_bond",  # a bond that is left out, where a term's figures would use it
    "issuer",  # an issuer's premium, where that counts
    "standing",  # an issuer's rating, industry, ownership or name, where another might make it count
    "term",  # the rate at that term
    "firm",  # a comparator or its index, so the estimated WACC
    "sample",  # the comparators as a whole
    "nothing",
]


class Check(NamedTuple):
    name: str
    severity: Severity
    topics: str  # the parameters whose explanation shows it
    cause: str  # each {gap} is filled in where it is raised
    cure: str = ""
    exceptions: str = ""  # when it has another severity
    is_lack: bool = False  # an input is missing, so `status` lists it under what the next refresh lacks
    is_always_shown: bool = False  # even as information
    about: About = "run"
    leaves_out: str = ""  # the kind of input that it drops, if any; `input_usage` records that

    def explains(self, topic: str) -> bool:
        return topic in self.topics.split()

    @property
    def is_about_sample(self) -> bool:
        return self.about in ("firm", "sample")
