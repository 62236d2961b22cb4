"""Standard output and error when they are redirected: the same bytes on every system, and a reader that may leave."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows gives either


class Redirected:
    """A stream that drops its text once the reader, such as `head`, has seen enough.

    The command then finishes its work, and its exit status stays true.
    """

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        with self._unless_closed():
            self.stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._unless_closed():
            self.stream.flush()

    @contextmanager
    def _unless_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # What is left in the buffer would fail again as Python exits.
            with suppress(io.UnsupportedOperation), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self.stream.fileno())
            if not (isinstance(error, BrokenPipeError) or error.errno in CLOSED_PIPE):
                raise


def _prepared(stream: Any) -> Any:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")  # a name with a macron must not crash an old console
        if not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    return stream if stream is None or stream.isatty() else Redirected(stream)


@contextmanager
def standard_streams() -> Iterator[None]:
    """Meanwhile, redirected output is UTF-8 with Unix's line ends, and a closed pipe is no error."""
    originals = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = map(_prepared, originals)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = originals
