"""Run studies and write their pages: ``python -m validation [STUDY ...]``.

A study is a module of this package with a ``report()`` that returns Markdown,
starting at a second-level heading. It is saved as ``docs/results/STUDY.md``.
"""

import argparse

from joblib import parallel_config

from validation.pages import write_pages

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("studies", nargs="*")
parser.add_argument("--jobs", type=int, default=1)
arguments = parser.parse_args()
with parallel_config(n_jobs=arguments.jobs):
    write_pages("validation", arguments.studies, prefix="")
