"""The package as a guest in Python's process, and as its manual shows it."""

import os
import re
import runpy
import signal
import threading
from pathlib import Path

import pytest
from conftest import ROOT, run_program

import bml

ENDLESS = {
    "design": {"layout": {"type": "lattice", "side": 40}},
    "replications": 1_000_000,
    "methods": ["besag/adaptive"],
}


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work():
    # A shell's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    started = threading.Event()

    def press_ctrl_c():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        bml.study(ENDLESS, progress=lambda stage, done, total: started.set() if done else None)


def test_the_lock_is_released_while_the_library_reads(sales, tmp_path):
    # The fit waits for a pipe, which only another thread of Python's can fill.
    os.mkfifo(tmp_path / "pipe.csv")
    is_reading = threading.Event()

    def fill():
        is_reading.wait()
        (tmp_path / "pipe.csv").write_text(sales.to_csv())

    threading.Thread(target=fill).start()
    fit = bml.fit(
        "price ~ age", tmp_path / "pipe.csv", coordinates=["east", "north"], progress=lambda *_: is_reading.set()
    )
    assert fit.nobs == len(sales)


def test_the_bar_shows_and_goes(capsys):
    bml.study(ENDLESS, replications=4, progress=True)
    shown = capsys.readouterr().err
    assert "replications [" in shown
    assert re.search(r"\r +\r$", shown)


def test_the_package_is_typed_and_has_the_programs_version():
    assert (Path(bml.__file__).parent / "py.typed").exists()
    assert bml.__version__ in run_program("--version")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/own-code.md"])
def test_the_manuals_code_runs(page, tmp_path, monkeypatch):
    (tmp_path / "configs").symlink_to(ROOT / "configs")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    (tmp_path / "page.py").write_text("\n".join(blocks))
    names = runpy.run_path("page.py")
    assert any(isinstance(value, bml.Fit | bml.Study) for value in names.values())


def test_the_example_sets_spreg_against_tuned():
    study = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "against_spreg.py"))["study"]
    assert study.errors.empty
    rows = study.performance.query("case == 'SEM' and term == 'x1' and measure == 'coverage'")
    assert rows.estimator.tolist() == ["tuned", "spreg"]
    assert ((rows.value - 0.95).abs() < 3.5 * (0.95 * 0.05 / 200) ** 0.5).all()
