"""Run benchmarks and write their pages: ``python -m benchmarks [NAME ...]``.

A benchmark is a module of this package with a ``report()`` that returns Markdown,
starting at a second-level heading. It is saved as ``docs/results/speed_NAME.md``.
"""

import os
import sys

# Every program gets one core. This must come before NumPy is imported.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"
# Times are of compiled kernels, but for the first summaries, which unset this.
os.environ["SM_BREAKS_COMPILE"] = "always"

from validation.pages import write_pages  # noqa: E402

write_pages("benchmarks", sys.argv[1:], prefix="speed_")
