"""Text files: their encoding, line ends and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, repeat

import numpy as np

from ..transforms.errors import RegwaccError
from .grid import Grid, padded, place
from .limits import check_shape

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
SEPARATORS = ("\t", ";", "|", ",")
SPACES = " "


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if its encoding had to be assumed."""
    notes = []
    encoding = next((marked for mark, marked in MARKS if data.startswith(mark)), encoding) or _unmarked(data, name)
    if encoding == "western":
        encoding = "cp1252"
        notes.append("Read as Windows-1252. If accented names look wrong, load it with --encoding.")
    try:
        text = data.decode(encoding)
    except LookupError:
        raise RegwaccError(f"--encoding {encoding} is not known. Use a name such as utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise RegwaccError(
            f"{place(name, row)}: a character is not valid {encoding}. Retype it, or load the file with --encoding."
        ) from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a\x00"), notes


def _unmarked(data: bytes, name: str) -> str:
    start = data[:2000]
    for nuls, others, encoding in ((start[1::2], start[::2], "utf-16-le"), (start[::2], start[1::2], "utf-16-be")):
        if nuls.count(0) > len(nuls) / 2 and others.count(0) < len(others) / 10:
            return encoding
    if data.isascii():
        return "utf-8"
    text = data.decode("utf-8", "replace")
    n_invalid = text.count("\ufffd") - data.count("\ufffd".encode())
    if not n_invalid or len(re.findall("[^\x00-\x7f\ufffd]", text)) >= n_invalid:
        return "utf-8"
    if len(re.findall(rb"[\x00-\x08]", start)) > 10:
        raise RegwaccError(f"{name} is not text, a workbook or Parquet. Save it as .csv or .xlsx.")
    # Western languages have an accent here and there. Runs of high bytes are another script.
    if not (run := re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)):
        return "western"
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:1_000_000]).best()
    row = data.count(b"\n", 0, run.start()) + 1
    raise RegwaccError(
        f"{place(name, row)}: the text is not UTF-8, and the file does not mark its encoding. Save it as UTF-8, or"
        " load it with --encoding" + (f" (it may be {guess.encoding})." if guess else ".")
    )


def text_grids(text: str, name: str) -> Iterator[Grid]:
    """The text split by each separator that it might use, likeliest first."""
    check_shape(name, text.count("\n"))
    if "```" in text:
        text = re.sub("(?m)^```.*$", "", text)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        yield _grid(text[declared.end() - 1 :], name, declared[1])
        return
    scores = {separator: _regularity(text[:20_000], separator) for separator in SEPARATORS}
    for separator in sorted((s for s in SEPARATORS if scores[s]), key=lambda s: -scores[s]):
        yield _grid(text, name, separator)
    lines = [line.strip() for line in text.split("\n")]
    for gap in (" {2,}", " +"):
        rows = [re.split(gap, line) for line in lines]
        yield Grid(name, padded(name, rows), separator=SPACES, widths=np.array([len(row) for row in rows]))


def _regularity(text: str, separator: str) -> int:
    """How many of the first rows split into the same number of cells."""
    rows = islice(csv.reader(io.StringIO(text), delimiter=separator), 100)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _grid(text: str, name: str, separator: str) -> Grid:
    if '"' not in text and f"{separator} " not in text:
        lines = text.rstrip("\n").split("\n")
        widths = np.fromiter(map(str.count, lines, repeat(separator)), int, len(lines)) + 1
        if widths.min() == widths.max():  # as most large files are, and splitting them is twice as fast
            check_shape(name, len(lines), widths[0])
            cells = np.array(separator.join(lines).split(separator), dtype=object)
            return Grid(name, cells.reshape(len(lines), -1), separator=separator, widths=widths)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(map(tuple, reader))
    except csv.Error:
        raise RegwaccError(
            f"{place(name, reader.line_num)}: a cell runs on too long. Look above for a quotation mark left open."
        ) from None
    if reader.line_num > len(rows):
        _check_quotes(rows, name, separator)
    return Grid(name, padded(name, rows), separator=separator, widths=np.fromiter(map(len, rows), int, len(rows)))


def _check_quotes(rows: list[tuple[str, ...]], name: str, separator: str) -> None:
    """A quotation mark left open swallows the rows below it, which would go missing unseen."""
    width = Counter(map(len, filter(None, rows))).most_common(1)[0][0]
    for number, row in enumerate(rows, start=1):
        for cell in (cell for cell in row if "\n" in cell):
            lines = [line for line in cell.split("\n")[1:] if line]
            if lines and width > 1 and all(line.count(separator) >= width - 1 for line in lines[:-1] or lines):
                raise RegwaccError(f"{place(name, number)}: a quotation mark is left open. Close it, or remove it.")
