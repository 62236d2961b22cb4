"""A house template as an empty document: its styles, page, header and footer, without its text."""

import io
import zipfile
from typing import Any

import docx
from docx.oxml.ns import qn

from ...model.errors import RegwaccError
from .styles import add_missing_styles

MOST_BYTES = 100_000_000  # unpacked
TYPES = "[Content_Types].xml"


def house_document(data: bytes, file_name: str) -> Any:
    try:
        document: Any = docx.Document(_as_document(data, file_name))
    except RegwaccError:
        raise
    except Exception:  # the libraries fail in many ways on what is not a Word file
        raise RegwaccError(f"{file_name} is not a Word document. In Word, save the template as .docx.") from None
    body = document.element.body
    # An earlier section's header and footer serve any later one that has none, so they must outlive it.
    last = document.sections[-1]._sectPr
    for section in reversed([one._sectPr for one in document.sections][:-1]):
        for reference in (one for one in section if one.tag in (qn("w:headerReference"), qn("w:footerReference"))):
            if not any(
                (own.tag, own.get(qn("w:type"))) == (reference.tag, reference.get(qn("w:type"))) for own in last
            ):
                last.insert(0, reference)
    for element in [element for element in body if element is not last]:
        body.remove(element)
    add_missing_styles(document)
    return document


def _as_document(data: bytes, file_name: str) -> io.BytesIO:
    """A .dotx differs from a .docx only in the type that it declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        if sum(entry.file_size for entry in source.infolist()) > MOST_BYTES:
            raise RegwaccError(f"{file_name} unpacks to over {MOST_BYTES // 10**6} MB. Save it without its contents.")
        for name in source.namelist():
            part = source.read(name)
            copy.writestr(name, part.replace(b".template.main+", b".document.main+") if name == TYPES else part)
    return file
