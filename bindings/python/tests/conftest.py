"""The tests run against an installed wheel, whose `bml` command gives the numbers to match."""

import json
import subprocess
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "configs" / "data"
PROGRAM = Path(sysconfig.get_path("scripts")) / "bml"


def read_csv(path):
    return pd.read_csv(path, float_precision="round_trip")


def run_program(*arguments):
    return subprocess.run([PROGRAM, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def sales():
    return read_csv(DATA / "lucas.csv").iloc[::8].reset_index(drop=True)


@pytest.fixture
def program(tmp_path):
    """Runs a command on a config, and returns its result folder."""

    def run(command, config):
        (tmp_path / "config.json").write_text(json.dumps(config))
        run_program(command, tmp_path / "config.json", "--out", tmp_path / "of-program")
        return tmp_path / "of-program"

    return run
