"""Files, progress bars, warnings and saved blocks, also among threads and workers."""

import io
import os
import stat
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from types import SimpleNamespace

import joblib
import numpy as np
import pytest

import sm_breaks
from sm_breaks import _checks, _progress
from sm_breaks._files import whole_file
from sm_breaks.simulation import provenance, runs
from tests.examples import fit

posix_only = pytest.mark.skipif(os.name != "posix", reason="modes, links and pipes")


@posix_only
def test_saving_keeps_the_mode_and_writes_through_a_link(tmp_path):
    target, link = tmp_path / "fit.pickle", tmp_path / "latest"
    target.touch(mode=0o600)
    link.symlink_to(target.name)
    results = fit("BaiPerron")
    results.save(link)
    assert link.is_symlink() and stat.S_IMODE(target.stat().st_mode) == 0o600
    assert sm_breaks.load(target).to_dict() == results.to_dict()


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with whole_file(pipe) as file:
        file.write(b"report")
    assert os.read(reader, 99) == b"report" and pipe.is_fifo()
    os.close(reader)


def test_a_failed_write_leaves_the_old_file_and_names_the_path(tmp_path):
    (path := tmp_path / "report").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), whole_file(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]
    with (
        pytest.raises(FileNotFoundError, match=r"absent.+report"),
        whole_file(tmp_path / "absent" / "report"),
    ):
        pass


def test_threads_that_write_one_file_leave_one_whole_version(tmp_path):
    path, all_writing = tmp_path / "shared", threading.Barrier(4)

    def write(number):
        with whole_file(path) as file:
            file.write(bytes([number]) * 10_000 * number)
            all_writing.wait(30)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, [1, 2, 3, 4]))
    content = path.read_bytes()
    assert content == content[:1] * 10_000 * content[0]
    assert list(tmp_path.iterdir()) == [path]


def test_an_ignored_warning_is_hidden_from_one_thread_and_leaves_no_filter():
    inside, release = threading.Event(), threading.Event()

    def other_thread():
        with _checks.ignored_warnings("theirs"):
            warnings.warn("theirs", stacklevel=1)
            inside.set()
            release.wait(30)

    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor() as pool:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        with _checks.ignored_warnings("ours"):  # entered first, and left first
            other = pool.submit(other_thread)
            inside.wait(30)
            for message in ("ours", "theirs, but here"):
                warnings.warn(message, stacklevel=1)
        release.set()
        other.result()
        assert warnings.filters == before
    assert [str(warning.message) for warning in caught] == ["theirs, but here"]


@pytest.mark.parametrize("place", ["terminal", "notebook", "log", "quiet terminal"])
def test_bars_show_only_to_someone_who_watches(monkeypatch, place):
    stream = io.StringIO()
    stream.isatty = lambda: "terminal" in place
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "_SECONDS_BEFORE_A_BAR", 0)
    shell = SimpleNamespace(kernel=object()) if place == "notebook" else None
    module = SimpleNamespace(get_ipython=lambda: shell)
    monkeypatch.setitem(sys.modules, "IPython", module)

    def work():
        return list(runs.in_parallel(abs, [(-1,), (2,)], n_jobs=1, label="Working"))

    if place == "quiet terminal":
        work = _progress.no_progress()(work)
    assert work() == [1, 2]
    assert ("Working" in stream.getvalue()) == (place in ("terminal", "notebook"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork")
def test_work_runs_on_the_multiprocessing_backend():
    with joblib.parallel_config(backend="multiprocessing"):
        found = runs.in_parallel(abs, [(-1,), (2,), (-3,)], n_jobs=2, label="")
        assert list(found) == [1, 2, 3]


SAMPLER = """
from study.noise import scale
class Sampler:
    def __call__(self, rng, size):
        return scale() * rng.random(size)
    def __repr__(self):
        return "the same"
"""


def test_saved_blocks_last_as_long_as_the_code_that_drew_them(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv(runs.KEEP_SETTING, raising=False)
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "sampler.py").write_text(SAMPLER)
    monkeypatch.syspath_prepend(tmp_path)

    def draws(body):
        (tmp_path / "study" / "noise.py").write_text(f"def scale():\n    {body}\n")
        for module in ("study", "study.noise", "study.sampler"):
            sys.modules.pop(module, None)
        provenance._syntax.cache_clear()
        provenance._module_digest.cache_clear()
        sampler = import_module("study.sampler").Sampler()
        return runs.simulate_resumably(sampler, 5, 1, tmp_path / "blocks")

    first = draws("return 1")
    (block,) = (tmp_path / "blocks").rglob("*.npy")
    np.save(block, -first)  # shows whether the block is read or drawn again
    np.testing.assert_array_equal(draws('"""Words."""\n    return 1  # more'), -first)
    np.testing.assert_array_equal(draws("return 2"), 2 * first)
    monkeypatch.setenv(runs.KEEP_SETTING, "1")
    np.testing.assert_array_equal(draws("return 3"), 2 * first)
