"""Seeded simulations in fixed blocks, with the same draws on any backend."""

import hashlib
import os
import sys
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator
from numbers import Integral
from pathlib import Path
from threading import Lock
from typing import Any, Protocol

import numpy as np

from sm_breaks import _checks
from sm_breaks._files import whole_file
from sm_breaks._progress import no_progress, with_bar
from sm_breaks.numerics import jit
from sm_breaks.simulation.provenance import code_digest

DEFAULT_SEED = 1898
DEFAULT_DRAWS = 9_999
DEFAULT_BLOCK = 250
KEEP_SETTING = "SM_BREAKS_KEEP_BLOCKS"
_FEWEST_DRAWS = 19
_KEPT_BYTES = 64_000_000

_kept: OrderedDict[Hashable, np.ndarray] = OrderedDict()
_kept_lock = Lock()


class Sampler(Protocol):
    """Draws ``size`` rows of statistics under a null.

    A frozen dataclass makes a good one: it can be pickled, and if it can be hashed
    its draws are kept for the process. Two attributes are optional: ``block``, the
    draws in one piece of work (aim at under a second, so Ctrl-C is prompt), and
    ``label``, the text of the progress bar.
    """

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray: ...


class Tasks(Protocol):
    """The arguments of each call. They are made only as they are needed."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[tuple[Any, ...]]: ...


def seed_from(rng: Any) -> int:
    """Reduce what `numpy.random.default_rng` takes to an integer that can be saved."""
    if rng is None:
        return DEFAULT_SEED
    if isinstance(rng, Integral) and not isinstance(rng, bool) and int(rng) >= 0:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**53))
    except (TypeError, ValueError):
        raise ValueError(
            "rng must be None, a non-negative integer or a numpy Generator; "
            f"got {rng!r}."
        ) from None


def draws_setting(n_sim: Any) -> int | None:
    return _checks.optional_count("n_sim", n_sim, _FEWEST_DRAWS)


def jobs_setting(n_jobs: Any) -> int | None:
    if n_jobs is None:
        return None
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}."
        )
    return int(n_jobs)


def _run_task(function: Callable[..., Any], arguments: tuple, remaining: int) -> Any:
    with no_progress(), jit.first_of(remaining):
        return function(*arguments)


def in_parallel(
    function: Callable[..., Any],
    tasks: Tasks,
    *,
    n_jobs: int | None,
    label: str,
    prefer: str = "threads",
) -> Iterable[Any]:
    """``function(*task)`` for each task through joblib, in order, with a bar."""
    calls = ((function, task, len(tasks) - done) for done, task in enumerate(tasks))
    # Until joblib is imported, nobody can have configured it to use workers.
    if n_jobs == 1 or (n_jobs is None and "joblib" not in sys.modules):
        results = (_run_task(*call) for call in calls)
    else:
        from joblib import Parallel, delayed
        from joblib.parallel import get_active_backend

        # The "multiprocessing" backend returns its results only all at once.
        streams = get_active_backend(prefer=prefer)[0].supports_return_generator
        results = Parallel(
            n_jobs=n_jobs, prefer=prefer, return_as="generator" if streams else "list"
        )(delayed(_run_task)(*call) for call in calls)
    return with_bar(results, label, len(tasks))


def _draw_block(sampler: Sampler, seed: int, number: int, size: int) -> np.ndarray:
    stream = np.random.SeedSequence(seed, spawn_key=(number,))
    return sampler(np.random.default_rng(stream), size)


def _blocks(sampler: Sampler, n_sim: int, seed: int) -> list[tuple[Any, ...]]:
    block = getattr(sampler, "block", DEFAULT_BLOCK)
    return [
        (sampler, seed, number, min(block, n_sim - start))
        for number, start in enumerate(range(0, n_sim, block))
    ]


def simulate(
    sampler: Sampler,
    n_sim: int | None = None,
    seed: int = DEFAULT_SEED,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Stack ``n_sim`` draws, read-only. They do not depend on ``n_jobs``."""
    n_sim = n_sim or DEFAULT_DRAWS
    key: Any = (sampler, n_sim, seed)
    try:
        with _kept_lock:
            draws = _kept[key]
            _kept.move_to_end(key)
            return draws
    except KeyError:
        pass
    except TypeError:  # it holds someone's data, so nobody else will ask for it
        key = None
    label = getattr(sampler, "label", "Simulating")
    tasks = _blocks(sampler, n_sim, seed)
    draws = np.concatenate(
        list(in_parallel(_draw_block, tasks, n_jobs=n_jobs, label=label))
    )
    draws.flags.writeable = False
    if key is not None:
        with _kept_lock:
            _kept[key] = draws
            while (
                len(_kept) > 1 and sum(d.nbytes for d in _kept.values()) > _KEPT_BYTES
            ):
                _kept.popitem(last=False)
    return draws


def simulate_resumably(
    sampler: Sampler,
    n_sim: int,
    seed: int,
    folder: Path,
    *,
    n_jobs: int | None = None,
    prefer: str = "threads",
) -> np.ndarray:
    """`simulate`, with each finished block saved under ``folder``.

    Blocks are filed by the sampler's ``repr``. Those made by other code are discarded,
    unless the environment variable SM_BREAKS_KEEP_BLOCKS vouches for them.
    """
    folder = folder / hashlib.sha256(f"{sampler!r} {seed}".encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    stamp, digest = folder / "code", code_digest(sampler).encode()
    is_current = stamp.exists() and stamp.read_bytes() == digest
    if not is_current:
        if not os.environ.get(KEEP_SETTING):
            for stale in folder.glob("*.npy"):
                stale.unlink()
        with whole_file(stamp) as file:
            file.write(digest)
    tasks = {
        folder / f"{task[2]}_{task[3]}.npy": task
        for task in _blocks(sampler, n_sim, seed)
    }
    missing = [path for path in tasks if not path.exists()]
    finished = in_parallel(
        _draw_block,
        [tasks[path] for path in missing],
        n_jobs=n_jobs,
        label=getattr(sampler, "label", "Simulating"),
        prefer=prefer,
    )
    # Saved here and not by the workers, which may be on other machines.
    for path, block in zip(missing, finished, strict=True):
        with whole_file(path) as file:
            np.save(file, block)
    return np.concatenate([np.load(path) for path in tasks])
