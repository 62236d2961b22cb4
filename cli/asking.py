"""Asking a person at a terminal how to read a file, and offering to keep the answer as a profile."""

import sys
from collections.abc import Sequence
from dataclasses import replace

import typer

from ..sources.guessing.question import Question, in_brief
from ..sources.options import ReadOptions
from ..sources.settings.profiles import profile_text
from ..workspace.inputs.loading import Incoming, Loaded, Refused, load_files
from ..workspace.inputs.saving_profiles import save_profile
from ..workspace.store.folder import Workspace
from .output import tell


def is_person_present() -> bool:
    """Not on a schedule, nor with any stream in a pipe or a file."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def load_or_ask(workspace: Workspace, files: Sequence[Incoming], is_dry_run: bool) -> list[Loaded]:
    """Load the files together. The workspace is not locked while a question waits for its answer."""
    try:
        return load_files(workspace, files, is_dry_run)
    except Refused as refusal:
        refused = {n: report.question for n, report in enumerate(refusal.reports) if report.refusal}
        questions = {n: question for n, question in refused.items() if question and question.complete}
        if len(questions) < len(refused) or not is_person_present():
            raise
        answered = {}
        for n, question in questions.items():
            if not (options := _choose_reading(question)):
                raise
            answered[n] = files[n]._replace(options=options)
    reports = load_files(workspace, [answered.get(n, file) for n, file in enumerate(files)], is_dry_run)
    for file in () if is_dry_run else answered.values():
        _offer_profile(workspace, file)
    return reports


def _choose_reading(question: Question) -> ReadOptions | None:
    readings = question.complete
    tell(f"{question.cause} It could be:", *(f"  {n}. {in_brief(one)}" for n, one in enumerate(readings, 1)))
    while True:
        answer = str(typer.prompt("Which is it? Enter its number, or 0 to load nothing", "0", err=True)).strip()
        if answer.isdecimal() and int(answer) <= len(readings):
            return readings[int(answer) - 1].options if int(answer) else None


def _offer_profile(workspace: Workspace, file: Incoming) -> None:
    profile = profile_text(file.name, replace(file.options, is_simulated=None))
    tell("", *profile.split("\n"), "")
    try:
        is_wanted = typer.confirm("Add this to regwacc.toml, so that such files need no answer?", err=True)
    except typer.Abort:  # the files are loaded by now, so this is no failure
        is_wanted = False
    if is_wanted:
        tell(save_profile(workspace, profile))
