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


def install(extra: str) -> None:
    """Install the pinned versions, unless they are there already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + bytes(ROOT)
    done = VENV / f"installed-{extra or 'base'}-{hashlib.sha256(recipe).hexdigest()[:12]}"
    if done.exists() and PYTHON.exists():
        return
    print("Installing into .venv. This takes a few minutes, once.", file=sys.stderr)
    if not any(PROGRAMS.glob("pip*")) and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install the package python3-venv and try again.")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip says why above. Check the network or proxy, and try again.")
    done.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"regwacc needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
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
        activate = PROGRAMS / "activate"
        print(
            f"\nTo type `regwacc` itself, first run: {'' if os.name == 'nt' else 'source '}{activate}", file=sys.stderr
        )
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
