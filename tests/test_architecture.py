import ast
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from regwacc.compat.moved import MOVED
from regwacc.compat.renamed import RENAMED
from regwacc.model.checks import CHECKS
from regwacc.sources.settings.methodologies import SHIPPED
from support.commands import ROOT, in_new_process

BELOW = {"model", "data", "sources", "transforms", "sql", "reports"}
MAY_IMPORT = {
    "model": set(),
    "data": set(),
    "sources": {"model", "data"},
    "transforms": {"model"},
    "sql": {"model"},
    "reports": {"model", "transforms"},
    "workspace": BELOW,
    "flows": BELOW | {"workspace"},
    "api": BELOW | {"workspace"},
    "cli": BELOW | {"workspace", "flows"},
    "compat": BELOW | {"workspace"},
}
# Each part of workspace/, and the parts that it may import. A part may name only those listed before it.
WORKSPACE_MAY_IMPORT = {
    "store": set(),
    "results": {"store"},
    "view_files": set(),
    "published": {"store", "results", "view_files"},
    "publishing": {"store", "results", "published"},
    "querying": {"store", "results"},
    "reviewing": {"store", "results"},
    "creating": {"store", "publishing"},
    "recovery": {"store", "results", "publishing"},
    "inputs": {"store", "results", "publishing"},
    "calculators": {"store", "inputs"},
    "runs": {"store", "results", "publishing", "inputs"},
    "determinations": {"store", "results", "view_files", "publishing", "querying", "inputs", "runs"},
    "whatif": {"store", "results", "inputs", "determinations"},
    "outlook": {"store", "results", "calculators", "determinations", "whatif"},
    "packs": {"store", "determinations"},
    "demo": {"store", "creating", "runs", "determinations", "reviewing", "whatif", "outlook"},
}
ONLY_IN = {"duckdb": "sql/database.py", "prefect": "flows/", "requests": "sources/downloads/", "typer": "cli/"}
LOADED = "import sys, atexit; from regwacc.cli.main import main; atexit.register(lambda: print(*sys.modules)); main()"


def nodes(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(ROOT).as_posix(), node


def imports(folder):
    """The file, the top folder or library that it imports, and whether that is ours."""
    for file, node in nodes(folder):
        if isinstance(node, ast.ImportFrom):
            above = file.split("/")[: -node.level] if node.level else []
            yield from ((file, [*above, *(node.module or a.name).split(".")][0], bool(node.level)) for a in node.names)
        elif isinstance(node, ast.Import):
            yield from ((file, alias.name.split(".")[0], False) for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_data_moves_one_way(folder):
    assert {name for _, name, is_ours in imports(folder) if is_ours} <= MAY_IMPORT[folder] | {folder}
    assert not [
        (f, name) for f, name, is_ours in imports(folder) if not is_ours and not f.startswith(ONLY_IN.get(name, ""))
    ]
    assert "regwacc" not in {name for _, name, _ in imports(folder)}


def imported_paths(folder):
    """Each module, with the dotted path of each of our names that it imports, even inside a function."""
    for file, node in nodes(folder):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = file.split("/")[: -node.level] + (node.module.split(".") if node.module else [])
            for alias in node.names:
                yield file.removesuffix(".py").replace("/", "."), ".".join([*source, alias.name])


def test_the_parts_of_workspace_import_one_way():
    parts = list(WORKSPACE_MAY_IMPORT)
    on_disk = {path.relative_to(ROOT / "workspace").parts[0] for path in (ROOT / "workspace").rglob("*.py")}
    assert {name.removesuffix(".py") for name in on_disk} == {*parts, "__init__"}
    assert all(WORKSPACE_MAY_IMPORT[part] <= set(parts[:place]) for place, part in enumerate(parts))
    for module, imported in imported_paths("workspace"):
        if imported.startswith("workspace."):
            part = module.split(".")[1]
            assert imported.split(".")[1] in {part, *WORKSPACE_MAY_IMPORT.get(part, ())}, (module, imported)


def test_no_modules_of_workspace_import_each_other_in_a_cycle():
    order = TopologicalSorter()
    for module, imported in imported_paths("workspace"):
        order.add(module, imported, imported.rpartition(".")[0])
    order.prepare()


def test_no_folder_imports_a_path_that_only_compat_keeps():
    def exists(dotted):
        path = ROOT / dotted.replace(".", "/")
        return (path / "__init__.py").is_file() or path.with_suffix(".py").is_file()

    old_paths = {old for old in MOVED if not exists(old)} | set(RENAMED)
    for folder in MAY_IMPORT:
        for module, imported in imported_paths(folder):
            assert not {imported, imported.rpartition(".")[0]} & old_paths, (module, imported)


def test_every_folder_is_packaged_and_says_what_it_may_import():
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent for folder in MAY_IMPORT for path in (ROOT / folder).rglob("*.py")}
    assert {".".join(["regwacc", *folder.relative_to(ROOT).parts]) for folder in folders} | {"regwacc"} == set(packages)
    assert all("import" in (import_module(package).__doc__ or "") for package in packages)


def test_tests_mirror_the_folders():
    assert all(
        (ROOT / path.parent.relative_to(ROOT / "tests")).is_dir() for path in (ROOT / "tests").rglob("test_*.py")
    )


def test_every_finding_that_is_raised_is_declared_and_every_one_declared_is_raised():
    everywhere = [node for folder in ("transforms", "workspace") for _, node in nodes(folder)]
    assert set(CHECKS) <= {node.value for node in everywhere if isinstance(node, ast.Constant)}
    position = {"finding": 1, "worded": 0, "at_term": 1, "at_each": 1, "_oddity": 2}
    for call in (n for n in everywhere if isinstance(n, ast.Call) and getattr(n.func, "id", None) in position):
        if isinstance(name := call.args[position[call.func.id]], ast.Constant):
            check, given = CHECKS[name.value], {keyword.arg for keyword in call.keywords}
            gaps = set(re.findall(r"\{(\w+)", check.cause + check.cure))
            assert None in given or gaps <= given | {"subject", "term", "worth"}, check.name


def test_transforms_do_no_input_or_output():
    assert not {name for _, name, _ in imports("transforms")} & {"os", "io", "pathlib", "logging", "tomllib", "json"}
    assert not [
        file for file, node in nodes("transforms") if isinstance(node, ast.Name) and node.id in ("open", "print")
    ]


def test_no_transform_knows_a_methodology_by_name():
    texts = [
        node.value for _, node in nodes("transforms") if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert texts and not [text for text in texts if any(name in text for name in SHIPPED)]


@pytest.mark.parametrize(
    "arguments",
    [["query", "FROM wacc"], ["wacc", "--as-at", "2010-09-01", "--risk-free", "4", "--debt-premium", "2"], ["--help"]],
)
def test_the_quick_commands_import_neither_prefect_nor_statsmodels(blank, arguments):
    result = in_new_process(sys.executable, "-c", LOADED, "-w", blank.root, *arguments)
    modules = set(result.out.splitlines()[-1].split())
    assert result.status == 0 and "duckdb" in modules and not modules & {"prefect", "statsmodels"}
    assert "pandas" not in modules or arguments[0] == "wacc"
