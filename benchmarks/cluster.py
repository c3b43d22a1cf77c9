"""Many series through a Dask cluster on this machine: the rate, and the memory.

``python -m benchmarks.cluster 100000`` writes the page for that many series. Within
``make bench``, the variable CLUSTER_SERIES sets the number.
"""

import os
import sys
import time
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from benchmarks.harness import Measure, page
from sm_breaks import fit_many
from validation.pages import RESULTS

NOBS, WORKERS, WARM_UP = 200, 2, 200


def _peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def report(n_series: int = int(os.environ.get("CLUSTER_SERIES", "1000"))) -> str:
    from distributed import Client, LocalCluster

    walks = np.random.default_rng(0).standard_normal((n_series, NOBS))
    frame = pd.DataFrame(np.cumsum(walks, axis=1, out=walks).T, copy=False)
    cluster = LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
    )
    with cluster, Client(cluster) as client, joblib.parallel_config(backend="dask"):
        fit_many(frame.iloc[:, :WARM_UP])
        own, workers = _peak_megabytes(), max(client.run(_peak_megabytes).values())
        start = time.perf_counter()
        table = fit_many(frame)
        elapsed = time.perf_counter() - start
        workers_after = max(client.run(_peak_megabytes).values())
    measures = [
        Measure("Rate", n_series / elapsed, "series a second"),
        Measure(
            "Series that could not be fitted", table["error"].count(), "", at_most=0
        ),
        Measure(f"Peak memory of a worker, after {WARM_UP} series", workers, "MB"),
        Measure("The same, after all", workers_after, "MB"),
        Measure(f"Peak memory of the caller, after {WARM_UP} series", own, "MB"),
        Measure("The same, after all", _peak_megabytes(), "MB"),
    ]
    remarks = (
        f"The default `BrokenTrend` on random walks of T = {NOBS}, with {WORKERS} "
        "workers of one thread each. The caller also runs the scheduler, and holds "
        f"the frame ({walks.nbytes / 2**20:,.0f} MB) and the table of results."
    )
    return page(f"{n_series:,} series on a Dask cluster", measures, remarks)


if __name__ == "__main__":
    text = report(*map(int, sys.argv[1:2]))
    (RESULTS / "speed_cluster.md").write_text(text + "\n", encoding="utf-8")
    print(text)
