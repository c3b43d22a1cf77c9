"""A digest of the code behind a simulation, so that saved draws never outlive it."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_DEFINITIONS = (ast.Module, ast.ClassDef, ast.FunctionDef)


@cache
def _syntax(path: Path) -> ast.Module:
    """Without comments, layout or docstrings, which change no draw."""
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, _DEFINITIONS) and ast.get_docstring(node) is not None:
            del node.body[0]
    return tree


def _imported_names(path: Path) -> Iterator[str]:
    """What the file imports anywhere, as dotted names that may be modules."""
    for node in ast.walk(_syntax(path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module == "sm_breaks":
            for alias in node.names:  # public names load lazily from their own modules
                value = getattr(import_module("sm_breaks"), alias.name, None)
                yield getattr(value, "__module__", f"sm_breaks.{alias.name}")
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _files(name: str, roots: set[Path]) -> list[Path]:
    if name in ("sm_breaks", "sm_breaks.distributions"):  # any family may be reached
        return list(_PACKAGE.rglob("*.py"))
    stems = [root.joinpath(*name.split(".")) for root in roots]
    paths = [p for s in stems for p in (s.with_suffix(".py"), s / "__init__.py")]
    return [path for path in paths if path.is_file()]


@cache
def _module_digest(name: str, with_tables: bool) -> str:
    file = getattr(sys.modules.get(name), "__file__", None)
    if file is None:
        return name
    path = Path(file)
    top = name.partition(".")[0]
    roots = {_PACKAGE.parent, path.parents[name.count(".")]}
    found = [path]
    for importer in found:
        for imported in _imported_names(importer):
            if imported.partition(".")[0] in ("sm_breaks", top):
                found += [new for new in _files(imported, roots) if new not in found]
    code = "".join(sorted(ast.dump(_syntax(path)) for path in found))
    digest = hashlib.sha256(code.encode())
    for table in sorted(_PACKAGE.rglob("*.npz")) if with_tables else ():
        digest.update(table.read_bytes())
    return digest.hexdigest()


def code_digest(sampler: object) -> str:
    """Of the modules that define ``sampler`` and its fields, and of all they import.

    Code outside the package, as a study is, reads the shipped tables, so there they
    count too. The package's own samplers make those tables.
    """
    parts = [sampler, *getattr(sampler, "__dict__", {}).values()]
    modules = {
        getattr(part, "__module__", None) or "" for part in parts if callable(part)
    }
    digests = [
        _module_digest(name, with_tables=not name.startswith("sm_breaks."))
        for name in sorted(modules)
    ]
    return hashlib.sha256("".join(digests).encode()).hexdigest()
