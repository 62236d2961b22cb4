"""Windows' limit on the length of a path."""

import sys
from pathlib import Path

MAX_FOLDER_LENGTH = 160  # of Windows' 259 characters, the archive's names take almost 100


def are_paths_limited() -> bool:
    """Whether this is Windows without long paths switched on. run.py asks the same, before regwacc is installed."""
    if sys.platform != "win32":
        return False
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
            return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
    except OSError:
        return True


def long_path_warning(folder: Path) -> str | None:
    """A warning, if a workspace in this folder would hold files that Windows cannot open."""
    length = len(str(folder.absolute()))
    if length <= MAX_FOLDER_LENGTH or not are_paths_limited():
        return None
    return (
        f"warning: The path of {folder} has {length} characters, and past {MAX_FOLDER_LENGTH} it is too long for "
        "Windows to open the archive's files. Use a shorter one, such as C:\\wacc, or have long paths switched on."
    )
