"""The folders are the architecture: docs/architecture.md. Imports inside functions count like any others."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("dsl", "verifier", "routeproof")
    for path in sorted((ROOT / top).rglob("*.py"))
}
PACKAGES = {name: path.parent for name, path in FILES.items() if path.name == "__init__.py"}

# From the bottom up. A module may import from its own part, and from the layers below its own.
LAYERS = [
    "dsl.text",
    "dsl.station",
    "dsl.validate",
    "dsl.ilk",
    "dsl.logic",
    "verifier.version verifier.errors verifier.system",
    "verifier.options verifier.processes",
    "verifier.model",
    "verifier.results",
    "verifier.distance",
    "verifier.explain verifier.export",
    "verifier.prove verifier.certificate",
    "verifier.check",
    "verifier.design",
    "routeproof",
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts.split()}


def within(name, *packages):
    return any(name == package or name.startswith(f"{package}.") for package in packages)


def imports(name):
    found = set()
    for node in ast.walk(ast.parse(FILES[name].read_bytes())):
        if isinstance(node, ast.ImportFrom):
            found |= {full if (full := f"{node.module}.{alias.name}") in FILES else node.module for alias in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found & FILES.keys()


IMPORTS = {name: imports(name) for name in FILES}


def part_of(name):
    return next(part for part in LEVEL if within(name, part))


def test_no_import_runs_upwards():
    pairs = [(name, other) for name, others in IMPORTS.items() for other in others]
    apart = [pair for pair in pairs if part_of(pair[0]) != part_of(pair[1])]
    assert [(name, other) for name, other in apart if LEVEL[part_of(other)] >= LEVEL[part_of(name)]] == []


def test_there_is_no_cycle_for_an_import_inside_a_function_to_hide():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(FILES)


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("verifier.model.sim", ("verifier.model.encode", "verifier.system", "dsl.station.zones", "dsl.station.flanks")),
        ("verifier.model.encode", ("verifier.model.sim", "dsl.logic.interpret")),
        ("verifier.system", ("dsl",)),
        ("verifier.prove.engines", ("dsl.station", "verifier.model")),
        ("verifier.prove.induction", ("dsl.station", "verifier.model")),
        ("verifier.prove.mending", ("dsl.station", "verifier.model")),
        ("verifier.prove.solvers", ("dsl.station", "verifier.model")),
    ],
)
def test_what_must_be_independent_is(package, forbidden):
    ours = [name for name in FILES if within(name, package)]
    assert ours
    assert [(name, other) for name in ours for other in IMPORTS[name] if within(other, *forbidden)] == []


def test_the_model_and_the_lemmas_do_no_arithmetic_on_literals():
    def negates(node):
        return isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor) and isinstance(node.right, ast.Constant)

    stated = [name for name in FILES if within(name, "verifier.model", "verifier.prove.lemmas")]
    assert [name for name in stated if any(map(negates, ast.walk(ast.parse(FILES[name].read_bytes()))))] == []


def test_no_package_has_many_loose_files():
    assert [name for name, folder in PACKAGES.items() if len(list(folder.glob("[!_]*.py"))) > 8] == []


def test_an_init_file_is_only_an_interface():
    def defines(path):
        found = [node for node in ast.parse(path.read_bytes()).body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
        return any(not node.name.startswith("__") for node in found)

    assert [name for name in PACKAGES if defines(FILES[name])] == []


def test_the_tests_mirror_the_folders():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []
