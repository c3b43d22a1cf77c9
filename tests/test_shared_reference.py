"""Sweeps the reference folder beside the checkout, where there is one."""

import pkgutil
from importlib import import_module

import pytest

from tests import shared_sweep

if not shared_sweep.REFERENCE.exists():
    pytest.skip("no ../shared/reference folder", allow_module_level=True)

for _found in pkgutil.iter_modules(shared_sweep.__path__):
    _module = import_module(f"tests.shared_sweep.{_found.name}")
    for _name, _test in vars(_module).items():
        if _name.startswith("test_"):
            globals()[f"test_{_found.name}_{_name[5:]}"] = _test
