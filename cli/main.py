"""The `regwacc` program: its streams, its messages and its exit status."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Sequence

from ..model.errors import OptionError, RegwaccError
from .output import Messages, tell
from .query import plain_query, print_query
from .streams import standard_streams


def _run(arguments: list[str]) -> None:
    if query := plain_query(arguments):
        return print_query(*query)
    from .app import app

    app(arguments, prog_name="regwacc")


@standard_streams()
def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        # Imports make many objects and little garbage, so looking for cycles takes a tenth of a short command.
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its idle threads spin
    log, messages = logging.getLogger("regwacc"), Messages()
    log.setLevel(logging.INFO)
    log.addHandler(messages)
    log.propagate = False
    try:
        try:
            _run(list(sys.argv[1:] if arguments is None else arguments))
        finally:
            sys.stdout.flush()  # now, so that a full disk under `>` is reported like any other
    except (RegwaccError, OSError) as error:
        messages.end_bar()
        cure = (
            ""
            if isinstance(error, RegwaccError)
            else ". Check the path and the free disk space, and close the file if it is open."
        )
        tell(f"{error}{cure}")
        sys.exit(2 if isinstance(error, OptionError) else 1)
    finally:
        messages.end_bar()
        log.removeHandler(messages)
