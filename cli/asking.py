"""Asking a person at a terminal how to read a file, and offering to keep the answer as a profile."""

import sys

import typer

from ..sources.guessing.question import Question, in_brief
from ..sources.options import ReadOptions
from .output import tell


def is_person_present() -> bool:
    """Not on a schedule, nor with any stream in a pipe or a file."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def choose_reading(question: Question) -> ReadOptions | None:
    """The options of the reading that the person picks, if any."""
    complete = [one for one in question.proposals if not one.lacking]
    if not complete:
        return None
    tell(f"{question.cause} It could be:", *(f"  {n}. {in_brief(one)}" for n, one in enumerate(complete, 1)))
    while True:
        answer = typer.prompt("Which is it? Enter its number, or 0 to load nothing", 0, type=int, err=True)
        if 0 <= answer <= len(complete):
            return complete[answer - 1].options if answer else None


def wants_profile(profile: str) -> bool:
    tell("", *profile.split("\n"), "")
    return typer.confirm("Add this to regwacc.toml, so that such files need no answer?", err=True)
