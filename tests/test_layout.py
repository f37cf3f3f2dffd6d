"""The shape of the source: imports go one way, and no folder is crowded."""

import ast
import tomllib
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
MOST_MODULES = 20


def source_modules():
    """Each module that the wheel holds, by its dotted name."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    shipped = settings["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    paths = [p for name in shipped for p in (ROOT / name, *(ROOT / name).rglob("*.py"))]
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
        if path.suffix == ".py"
    }


def imported_by(name, modules):
    """Wherever the import stands: at the top, in a function, or for type checking."""
    package = name.split(".") if modules[name].stem == "__init__" else name.split(".")[:-1]
    for node in ast.walk(ast.parse(modules[name].read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            for alias in node.names:
                yield f"{base}.{alias.name}" if f"{base}.{alias.name}" in modules else base


def test_no_modules_import_each_other_in_a_circle():
    modules = source_modules()
    graph = {name: set(imported_by(name, modules)) & set(modules) - {name} for name in modules}
    order = list(TopologicalSorter(graph).static_order())  # its CycleError names the circle
    assert order.index("workspace.cases.store") < order.index("app") < order.index("cli")
    assert {"app", "cli", "hemoreview"} <= set(order)


def test_no_source_folder_is_crowded():
    sizes = Counter(path.parent.relative_to(ROOT).as_posix() for path in source_modules().values())
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES} == {}
