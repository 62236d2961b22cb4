"""The one shape of a refusal to guess: the likeliest kinds, what each column would be, and the command for each."""

import os
import re
import shlex
from collections.abc import Sequence

from ...model.frames import listing
from ..layouts.shape import Unclear
from ..options import ReadOptions
from .proposals import Proposal

FLAGS = {"is_adjusted": "--adjusted", "is_simulated": "--simulated", "are_dates_as_given": "--dates-as-given"}


class Question(Unclear):
    """A file that could be read in more than one way, or in none without more being said."""

    def __init__(self, doubt: Unclear, proposals: Sequence[Proposal], failure: Exception | None = None) -> None:
        """`failure` is why the likeliest reading did not load. It has its own cure."""
        self.cause = f"{doubt} Its likeliest reading fails: {failure}" if failure else str(doubt)
        self.proposals, self.has_cure = list(proposals), bool(failure)
        super().__init__(self.in_words([doubt.grid.name]), doubt.grid)

    @property
    def complete(self) -> list[Proposal]:
        """The readings that have been tried, and lack nothing."""
        return [one for one in self.proposals if not one.lacking]

    def in_words(self, arguments: Sequence[str]) -> str:
        """`arguments` name the file, and perhaps the workspace, as they must be typed."""
        if not self.proposals and self.has_cure:
            return self.cause
        if not self.proposals:
            return f"{self.cause} Give it the headings of a file in templates/, or name its columns with --column."
        lines = [f"{self.cause} It could be:"]
        for one in self.proposals:
            if one.lacking:
                lines.append(f"- {in_brief(one)}. {_how_to_supply(one)}")
            else:
                command = typed(["regwacc", "load", *arguments, *as_arguments(one.options)])
                lines += [f"- {in_brief(one)}:", f"    {command}"]
        return "\n".join(lines)


def in_brief(proposal: Proposal) -> str:
    lacks = f"; but it has no {listing(proposal.lacking, 9)}" if proposal.lacking else ""
    return f"{proposal.kind.name}, with {listing(proposal.meanings, 20)}{lacks}"


def _how_to_supply(proposal: Proposal) -> str:
    """No command is given, as it would need values that only the analyst has."""
    return (
        f"Add what it lacks; or load it with {typed(as_arguments(proposal.options))}, and supply the rest with"
        " --column NAME=HEADING or --constant NAME=VALUE."
    )


def as_arguments(options: ReadOptions) -> list[str]:
    """The options as `regwacc load` takes them."""
    arguments = []
    for name, value in options.given().items():
        if name in ("columns", "constants"):
            arguments += [word for key, text in value.items() for word in (f"--{name[:-1]}", f"{key}={text}")]
        elif name == "unread":
            arguments += [word for heading in value for word in ("--unread", heading)]
        elif name == "is_day_first":
            arguments.append("--day-first" if value else "--month-first")
        elif name == "is_dirty":
            arguments.append("--dirty" if value else "--clean")
        elif name in FLAGS:
            arguments += [FLAGS[name]] if value else []
        elif name != "wide_kinds":
            arguments += [f"--{name}", value]
    return arguments


def typed(words: Sequence[str]) -> str:
    """With double quotes, which every shell takes, unless a POSIX shell would change what is inside them."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w./:=+-][\w./:=+#-]*", word):
            return word
        return shlex.quote(word) if os.name != "nt" and re.search(r'[$`"!\\]', word) else f'"{word}"'

    return " ".join(map(quoted, words))
