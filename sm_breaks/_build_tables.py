"""Rebuild the shipped tables: ``python -m sm_breaks._build_tables [NAME ...]``."""

import argparse
from importlib import import_module
from pathlib import Path

from sm_breaks import _registry
from sm_breaks.simulation.store import FOLDER, build

_FAMILIES = {name: f.tables for name, f in _registry.families().items() if f.tables}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="FAMILY[:TABLE]",
        help=f"of {', '.join(_FAMILIES)}; all by default",
    )
    parser.add_argument("--jobs", type=int, help="workers; -1 for every core")
    parser.add_argument(
        "--blocks", type=Path, default=Path(".blocks"), help="where work is kept"
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=FOLDER,
        help="a folder for the tables, which leaves the shipped ones as they are",
    )
    arguments = parser.parse_args()
    for name in arguments.names or _FAMILIES:
        family, _, table = name.partition(":")
        if family not in _FAMILIES:
            parser.error(f"no family {family!r}; choose from {', '.join(_FAMILIES)}")
        plans = {
            plan.name: plan
            for module in _FAMILIES[family]
            for plan in import_module(f"sm_breaks.{family}.{module}").table_plans()
        }
        if table and table not in plans:
            parser.error(f"no table {table!r}; choose from {', '.join(plans)}")
        for plan in [plans[table]] if table else plans.values():
            print(build(plan, arguments.blocks, arguments.output, arguments.jobs))


if __name__ == "__main__":
    main()
