"""The people on record. A name is taken as given, and never authenticated."""

import getpass
import os


def storable(text: str) -> str:
    """Text that JSON and DuckDB can hold. A byte from the shell that is not UTF-8 is spelt out."""
    return text.encode("utf-8", "backslashreplace").decode()


def person_named(text: str) -> str | None:
    """A person's name, on one line. None if nothing in it can be seen."""
    name = " ".join(storable(text).split())
    is_visible = any(letter.isprintable() and letter != " " for letter in name)
    return name if is_visible else None


def current_person() -> str | None:
    """Who is running regwacc: REGWACC_USER, or else the system's user name. None if neither says."""
    if name := person_named(os.environ.get("REGWACC_USER", "")):
        return name
    try:
        return person_named(getpass.getuser())
    except (OSError, KeyError, ImportError):  # as in a container whose user has no account
        return None
