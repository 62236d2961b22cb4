"""run.py's installation, with pip's answers simulated."""

import importlib.util
import subprocess

import pytest

from support.commands import ROOT

NO_PIN = "ERROR: Cannot install regwacc\nERROR: ResolutionImpossible: for help visit the manual"
NO_RELEASE = "ERROR: No matching distribution found for pyarrow>=18"
OFFLINE = f"WARNING: Retrying (Retry(total=0)) after connection broken by 'ProxyError'\n{NO_RELEASE}"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The script, with its .venv elsewhere. pip gives each of `faults` in turn, and then succeeds."""
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    run = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(run)
    run.VENV = run.PROGRAMS = tmp_path / ".venv"
    run.PYTHON, run.faults, run.pips = run.VENV / "python", [], []

    def make_venv(command):
        run.VENV.mkdir(exist_ok=True)
        run.PYTHON.touch()

    def pip(command, **options):
        run.pips.append(command)
        fault = run.faults.pop(0) if run.faults else ""
        return subprocess.CompletedProcess(command, 1 if fault else 0, "", fault)

    monkeypatch.setattr(subprocess, "call", make_venv)
    monkeypatch.setattr(subprocess, "run", pip)
    return run


@pytest.mark.parametrize("faults, are_pinned", [([], [True]), ([NO_PIN], [True, False])])
def test_the_ranges_serve_only_where_a_pin_has_no_wheel_and_that_is_said(run, capsys, faults, are_pinned):
    run.faults += faults
    run.install("")
    run.install("")
    assert ["constraints.txt" in pip for pip in run.pips] == are_pinned
    assert all("--only-binary=:all:" in pip for pip in run.pips)
    assert ("ranges in pyproject.toml" in capsys.readouterr().err) == bool(faults)


@pytest.mark.parametrize("was_there", [False, True])
def test_where_nothing_installs_it_names_a_python_and_clears_the_way_for_it(run, was_there):
    if was_there:
        run.VENV.mkdir()
    run.faults += [NO_PIN, NO_RELEASE]
    with pytest.raises(SystemExit, match=r"(?s)pyarrow.*Use 64-bit Python 3\.13") as ended:
        run.install("")
    assert run.VENV.exists() == ("Delete the folder .venv" in str(ended.value)) == was_there


@pytest.mark.parametrize("fault, is_network", [(OFFLINE, True), ("ERROR: No space left on device", False)])
def test_another_fault_is_not_blamed_on_the_pins_or_on_python(run, fault, is_network):
    run.faults.append(fault)
    with pytest.raises(SystemExit) as ended:
        run.install("")
    assert len(run.pips) == 1 and fault in str(ended.value) and "Python" not in str(ended.value)
    assert ("network or proxy" in str(ended.value)) == is_network


@pytest.mark.parametrize("spare, is_limited, is_warned", [(-1, True, True), (0, True, False), (-1, False, False)])
def test_a_clone_too_deep_for_windows_is_warned_of_first(run, capsys, spare, is_limited, is_warned):
    run.MAX_ROOT_LENGTH, run.are_paths_limited = len(str(run.ROOT)) + spare, lambda: is_limited
    run.install("")
    assert capsys.readouterr().err.startswith("warning: This folder's path") == is_warned


def test_the_hint_for_powershell_needs_no_script_and_quotes_the_folder(run):
    run.PROGRAMS = r"C:\O'Neil $x\Scripts"
    hint = run.path_hint(is_windows=True)
    assert r"$env:Path = 'C:\O''Neil $x\Scripts;' + $env:Path" in hint and "activate" not in hint
