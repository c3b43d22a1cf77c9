"""Compiled kernels on disk, filed under a digest of the code that they came from.

numba's own cache watches only the file that defines a kernel, so it goes on running
old code after a change in a kernel that is called from another file. It also fails on
a full disk or a damaged index. Here each compiled signature is one file with a
checksum, and any file that cannot be read or written is simply done without.

This relies on parts of numba that are not public, so pyproject.toml bounds its version.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from sm_breaks._files import whole_file

_CHECKSUM_BYTES = 32


def folders() -> list[Path]:
    """Where compiled code is looked for. It is saved in the first that takes it."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "sm_breaks")]
    found = [Path(__file__).parent / "__pycache__" / "kernels"]
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    with suppress(RuntimeError):  # an account with no home
        found.append(Path(user or Path.home() / ".cache", "sm_breaks"))
    return found


def holds(name: str) -> bool:
    """Whether some signature of the kernel filed as ``name`` was ever saved."""
    return any(os.path.isdir(folder / name) for folder in folders())


class KernelCache:
    """What a numba dispatcher asks of its cache. ``on_miss`` precedes a compilation."""

    cache_path = None

    def __init__(self, name: str, on_miss: Callable[[], None]) -> None:
        self._name, self._on_miss = name, on_miss

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        import numba
        import numpy

        versions = numba.__version__, numpy.__version__, sys.version
        switches = numba.config.BOUNDSCHECK, numba.config.OPT
        key = repr((signature, codegen.magic_tuple(), versions, switches))
        file = hashlib.sha256(key.encode()).hexdigest()[:24]
        return [folder / self._name / file for folder in folders()]

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        for path in self._paths(signature, context.codegen()):
            with suppress(OSError):
                stored = path.read_bytes()
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if hashlib.sha256(content).digest() == checksum:
                    return CompileResult._rebuild(context, *pickle.loads(content))
        self._on_miss()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:  # addresses of this process alone
            return
        content = dumps(compiled._reduce())
        for path in self._paths(signature, compiled.codegen):
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                with whole_file(path) as file:
                    file.write(hashlib.sha256(content).digest() + content)
                return
