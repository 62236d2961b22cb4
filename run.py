"""Set up regwacc in .venv with nothing but Python, and run it.

python run.py demo           the demo, or any other regwacc command
python run.py test           the core tests; further arguments go to pytest, and a test that is named always runs
python run.py test --all     the slow tests too
python run.py test --slow    only the slow tests
python run.py benchmark      speed, and how many faults go unwarned
python run.py docs           the generated pages of the manual
"""

from __future__ import annotations  # so that an old Python gets as far as the message about its age

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
# Our own tasks: the extra that each needs, and the module that runs it.
TASKS = {
    "test": ("test", ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]),
    "benchmark": ("benchmark", ["benchmarks"]),
    "docs": ("", ["docs.generate"]),
}
# The tests start many processes, which should not each compile the program; and their workers already fill the cores.
TESTING = {"PYTHONDONTWRITEBYTECODE": "", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
MAX_ROOT_LENGTH = 95  # of Windows' 259 characters, Prefect's longest name in .venv takes 164
# What pip says when no release fits this Python and machine; and when it only seems so, as the index is out of reach.
NO_WHEEL = r"No matching distribution|ResolutionImpossible|requires a different Python"
NO_INDEX = r"Retrying \(|Could not fetch URL|No matching distribution found for setuptools"
PYTHON_TO_USE = (
    "Use 64-bit Python 3.13 from python.org, as in `py -3.13 run.py demo` or `python3.13 run.py demo`. "
    "On Windows on ARM, take the installer for x64."
)


def install(extra: str) -> None:
    """Install the pinned versions, unless they are there already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + bytes(ROOT)
    done = VENV / f"installed-{extra or 'base'}-{hashlib.sha256(recipe).hexdigest()[:12]}"
    if done.exists() and PYTHON.exists():
        return
    if len(str(ROOT)) > MAX_ROOT_LENGTH and are_paths_limited():
        tell(
            f"warning: This folder's path has {len(str(ROOT))} characters, and past {MAX_ROOT_LENGTH} it is too long "
            "for Windows to install Prefect. Move it to a shorter one, such as C:\\regwacc, or have long paths "
            "switched on."
        )
    tell("Installing into .venv. This takes a few minutes, once.")
    is_new = not VENV.exists()
    if not any(PROGRAMS.glob("pip*")) and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install the package python3-venv and try again.")
    target = f".[{extra}]" if extra else "."
    fault = pip_install("--constraint", "constraints.txt", "--editable", target)
    if lacks_wheel(fault):
        tell(
            "A version pinned in constraints.txt has no wheel for this Python and machine. Falling back to the ranges "
            "in pyproject.toml, so some versions will differ from those that were tested."
        )
        fault = pip_install("--editable", target)
    if lacks_wheel(fault):
        if is_new:  # it is tied to this Python, and would be used again by the next
            shutil.rmtree(VENV, ignore_errors=True)
        first = "Delete the folder .venv. " if VENV.exists() else ""
        sys.exit(
            f"{fault}\nA package that regwacc needs has no wheel for this Python and machine. {first}{PYTHON_TO_USE}"
        )
    if fault:
        cure = "Check the network or proxy" if re.search(NO_INDEX, fault) else "Mend that"
        sys.exit(f"{fault}\nThe installation failed; pip says why above. {cure}, and try again.")
    done.touch()


def pip_install(*arguments: str) -> str:
    """What pip said if it failed, or else nothing. Only wheels will do: compiling takes long, and mostly fails."""
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    ended = subprocess.run([*pip, *arguments], cwd=ROOT, capture_output=True, text=True, errors="replace")
    if ended.returncode == 0:
        return ""
    return (ended.stdout + ended.stderr).strip() or f"pip ended with status {ended.returncode}."


def lacks_wheel(fault: str) -> bool:
    return bool(re.search(NO_WHEEL, fault)) and not re.search(NO_INDEX, fault)


def are_paths_limited() -> bool:
    """Whether this is Windows without long paths switched on."""
    if sys.platform != "win32":
        return False
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
            return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
    except OSError:
        return True


def path_hint(is_windows: bool) -> str:
    """How to make `regwacc` a command. PowerShell refuses to run `activate` by default."""
    if not is_windows:
        return f"To type `regwacc` itself, first run: source {shlex.quote(str(PROGRAMS / 'activate'))}"
    quoted = str(PROGRAMS).replace("'", "''")
    return (
        "To type `regwacc` itself, first run\n"
        f"  in PowerShell:     $env:Path = '{quoted};' + $env:Path\n"
        f'  in Command Prompt: set "PATH={PROGRAMS};%PATH%"'
    )


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"regwacc needs Python 3.11 or later, and this is {sys.version.split()[0]}. {PYTHON_TO_USE}")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] in TASKS:
        extra, module = TASKS[arguments[0]]
        install(extra)
        environment = os.environ | (TESTING if arguments[0] == "test" else {})
        return subprocess.call([PYTHON, "-m", *module, *arguments[1:]], cwd=ROOT, env=environment)
    install("")
    status = subprocess.call([PYTHON, "-m", "regwacc.cli", *arguments])
    if arguments[0] == "demo":
        tell("\n" + path_hint(os.name == "nt"))
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
