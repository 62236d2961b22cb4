"""The README and the docs are run as a reader would run them: each page's blocks, in order."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

from regwacc.cli.app import COMMANDS
from regwacc.model.kinds import PLAIN_KINDS
from regwacc.reports.text.finding_list import findings_page
from regwacc.reports.text.setting_list import settings_page
from regwacc.sources.settings.config import Config
from regwacc.sources.settings.methodologies import flatten, load_methodology
from support.commands import ROOT, Space, regwacc
from support.templates import made_once

README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [*sorted(DOCS.glob("*.md")), ROOT / "CHANGELOG.md"]
FLOWS = ("demo", "refresh", "backfill")


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    """Each fenced block's language, the file that it is to be saved as, and its text."""
    return re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', text(page), re.MULTILINE | re.DOTALL)


def run_line(line, monkeypatch):
    program, *arguments = shlex.split(line)
    if program == "cd":
        monkeypatch.chdir(*arguments)
    elif program == "python":
        assert arguments[0] == "run.py"  # .ci/run runs it, as it installs packages
    elif arguments[0] == "serve":
        regwacc(*arguments, "--help")  # test_prefect.py serves for real, and runs the flows in Prefect
    else:
        assert program == "regwacc"
        regwacc(*arguments, *["--direct"] * (arguments[0] in FLOWS))


def follow(page, monkeypatch):
    names = {}
    for language, file_name, body in blocks(page):
        if file_name:
            Path(file_name).write_text(body, encoding="utf-8")
        elif language == "sh" and "--online" in body:
            continue  # test_rba_year.py follows those lines against a loopback server
        elif language == "sh":
            for line in body.splitlines():
                run_line(line, monkeypatch)
        elif language == "python" and page.stem == "python":
            exec(body, names)
        elif language == "sql":
            assert Space(".").query(body), f"no rows from {body}"
        elif language == "toml" and tomllib.loads(body).keys() <= Config.model_fields.keys():
            Config.model_validate(tomllib.loads(body))
        elif language == "toml":
            Path("part.toml").write_text(f'extends = "nz-im-2010"\n{body}', encoding="utf-8")
            load_methodology("part.toml")


def test_the_readme_leads_from_real_data_to_a_determination(shared, tmp_path, monkeypatch):
    for folder in ("prices", "nz-2026"):
        shutil.copytree(shared / "market" / folder, tmp_path / "my-data" / folder)
    monkeypatch.chdir(tmp_path)
    follow(README, monkeypatch)
    assert Space(".").row("SELECT name, risk_free_pct FROM determinations WHERE is_main") == ("edb-2026", 4.23)
    assert "Determination edb-2026" in text(Path("edb-2026.html"))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return made_once(tmp_path_factory, "demo", lambda root: regwacc("demo", root, "--direct"))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if "```sh" in text(page)], ids=lambda page: page.stem)
def test_every_example_runs_in_the_demo(page, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(demo.copy(tmp_path / "regwacc-demo").root)
    follow(page, monkeypatch)


@pytest.mark.slow
def test_the_python_page_leads_from_dataframes_to_a_wacc_and_a_chart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    follow(DOCS / "python.md", monkeypatch)
    assert (
        Path("wacc.png").stat().st_size
        and Space("my-notebook").value("SELECT name FROM determinations WHERE is_main") == "june"
    )


def test_the_lists_of_findings_and_settings_are_the_generated_ones():
    assert text(DOCS / "findings.md") == findings_page()
    assert text(DOCS / "settings.md") == settings_page()


def test_the_data_dictionary_is_the_generated_one(blank, tmp_path):
    blank("export", tmp_path)
    assert text(DOCS / "data-dictionary.md") == text(tmp_path / "data-dictionary.md")


def test_every_command_input_column_and_setting_is_documented():
    everything = " ".join(map(text, [README, *PAGES]))
    commands = [command.__name__.replace("_", "-") for group in COMMANDS.values() for command in group]
    assert [name for name in commands if not re.search(rf"(regwacc|run\.py) {name}\b", everything)] == []
    for kind in PLAIN_KINDS:
        [row] = re.findall(rf"^\| `{kind.name}` \|.*", text(DOCS / "inputs.md"), re.MULTILINE)
        assert set(kind.columns) <= set(re.findall(r"\w+", row))
    settings = {key.rpartition(".")[2] for key, _ in flatten(load_methodology("nz-im-2010").model_dump())}
    assert settings - set(re.findall(r"\w+", text(DOCS / "settings.md"))) == set()


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    assert page == README or f"({page.relative_to(ROOT).as_posix()})" in text(README)


def test_the_scheduled_task_misses_no_run_and_its_command_works(market):
    [task] = [ElementTree.fromstring(body) for language, _, body in blocks(DOCS / "windows.md") if language == "xml"]
    values = {element.tag.rpartition("}")[2]: element.text for element in task.iter()}
    assert values["DisallowStartIfOnBatteries"] == values["StopIfGoingOnBatteries"] == "false"
    assert (values["StartWhenAvailable"], values["LogonType"]) == ("true", "Password")
    assert len(task.find(".//{*}Months")) == 12
    market(*shlex.split(values["Arguments"])[2:], "--as-at", "2026-06-01")
