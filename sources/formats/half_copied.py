"""A text file whose copy stopped part-way: its size was set first, so the rest of it is NUL bytes."""

import codecs

from ...model.errors import RegwaccError
from .json_parquet import PARQUET
from .workbooks import OLE, ZIP

SHORTEST_HOLE = 32  # characters; a database's export may pad a cell with fewer
ENDINGS = (b"\n", b"\r", b"\x1a", b"}", b"]")  # of a line, of a DOS file and of JSON


def check_fully_copied(data: bytes, name: str) -> None:
    """Refuse text with NUL bytes in place of its end, or of a stretch of it. One after its last line is harmless."""
    if b"\0" not in data or data.startswith((ZIP, OLE, PARQUET)):
        return
    nul = b"\0" * _bytes_per_character(data)
    ends_mid_line = data.endswith(nul) and not data.rstrip(b"\0").endswith(ENDINGS)
    if ends_mid_line or data.endswith(nul * 2) or nul * SHORTEST_HOLE in data:
        raise RegwaccError(
            f"{name} has NUL bytes in place of some of its text, as a copy that has not finished does. Wait for the"
            " copy to finish, or copy the file again."
        )


def _bytes_per_character(data: bytes) -> int:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return 4
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:2]:
        return 2
    return 1
