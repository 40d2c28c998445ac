"""Compares the false rejections that placebos report with the true ones, on designs of known errors.

Usage: placebo_accuracy.py PROGRAM [DESIGN ...]

Each design's own study gives the truth. Some of its data sets are then fitted, and each fit gets a placebo.
"""

import csv
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

DATA_SETS, PLACEBO_DRAWS, TRUE_DRAWS = 20, 100, 2000
LINEAR = ["ols/classical", "ols/robust", "ols/jackknife", "ols/adaptive", "tuned/jackknife", "tuned/adaptive"]
DISCRETE = ["glm/classical", "glm/jackknife", "glm/adaptive"]
PANEL = {"periods": 5, "persistence": 0.7}

# Each has the changes to the design, the formula's right side, and the methods.
DESIGNS: dict[str, tuple[dict[str, Any], str, list[str]]] = {
    "independent": ({"errors": {}}, "x1 + x2", LINEAR),
    "range_1": ({"errors": {"range": 1}}, "x1 + x2", LINEAR),
    "range_3": ({"errors": {"range": 3, "nugget": 0.3}}, "x1 + x2", LINEAR),
    "range_10": ({"errors": {"range": 10, "nugget": 0.1}}, "x1 + x2", LINEAR),
    "range_30": ({"errors": {"range": 30, "nugget": 0.3}}, "x1 + x2", LINEAR),
    "heteroskedastic": ({"errors": {"range": 3, "nugget": 0.5, "heteroskedasticity": 1}}, "x1 + x2", LINEAR),
    "absorbed": ({"errors": {"range": 10, "nugget": 0.3, "regions": {"count": 12}}}, "x1 + x2 | region", LINEAR),
    "panel": ({"errors": {"range": 3, "nugget": 0.3}, "panel": PANEL}, "x1 + x2 | unit + time", LINEAR),
    "probit": ({"errors": {"range": 5, "nugget": 0.3}, "family": "probit"}, "x1 + x2", DISCRETE),
    "poisson": ({"errors": {"range": 5, "nugget": 0.3}, "family": "poisson"}, "x1 + x2", DISCRETE),
}

Rates = dict[tuple[str, str], float]


def run(*arguments: object) -> None:
    subprocess.run([sys.argv[1], *map(str, arguments), "--quiet"], check=True, capture_output=True)


def written(path: Path, config: dict[str, Any]) -> Path:
    path.write_text(json.dumps(config), encoding="utf-8")
    return path


def rejections(study: Path) -> Rates:
    with (study / "performance.csv").open(encoding="utf-8") as file:
        return {
            (f"{row['estimator']}/{row['interval']}", row["term"]): 100 * float(row["value"])
            for row in csv.DictReader(file)
            if row["measure"] == "rejection" and row["term"] in ("x1", "x2")
        }


def compare(name: str, folder: Path) -> None:
    changes, terms, methods = DESIGNS[name]
    is_panel = "panel" in changes
    layout = {"type": "uniform", "n": 600 if is_panel else 2000}
    design = {"layout": layout, "predictors": [{"range": 10, "nugget": 0.1}, {}], "beta": [0, 0, 0], **changes}
    shared = {"model": {"formula": f"y ~ {terms}", "family": changes.get("family", "gaussian")}, "methods": methods}
    shared["codings"] = {"count": 20}
    study = written(folder / "study.json", {"design": design, "replications": TRUE_DRAWS, **shared})
    run("study", study, "--out", folder / "truth")
    data = {"file": "data.csv", "coordinates": ["east", "north"]}
    panel = {"panel": {"unit": "unit", "time": "time"}} if is_panel else {}
    fit = written(folder / "fit.json", {"data": data | panel, **shared})
    placebos = []
    for number in range(1, DATA_SETS + 1):
        run("simulate", study, "--replication", number, "--out", folder / "data.csv")
        run("fit", fit, "--out", folder / "fit", "--set", f"seed={number}")
        run("placebo", folder / "fit", "--out", folder / "placebo", "--force", "--set", f"replications={PLACEBO_DRAWS}")
        placebos.append(rejections(folder / "placebo"))
    for (method, term), truth in rejections(folder / "truth").items():
        own = [rates[method, term] for rates in placebos]
        error = statistics.stdev(own) / len(own) ** 0.5
        print(f"{name:16} {term} {method:16} true {truth:5.1f}  placebo {statistics.mean(own):5.1f} ({error:.1f})")


for chosen in sys.argv[2:] or DESIGNS:
    with tempfile.TemporaryDirectory() as scratch:
        compare(chosen, Path(scratch))
