"""Reading a result folder."""

import json
from pathlib import Path as FilePath

from ._config import Path, path_text
from ._engine import Listener, Loans, Request
from ._fit import CRS_FILE, Fit
from ._messages import warn
from ._native import Command
from ._study import Study


def load(folder: Path) -> Fit | Study:
    """Opens the results that `save`, the R package or the program wrote."""
    listener = Listener()
    response = listener.run(Request(Command.load, folders=[path_text(folder)]), warns=False)
    for warning in listener.warnings:
        if warning.code.startswith("outdated"):
            warn(warning)
    if json.loads(response["summary"])["kind"] != "fit":
        return Study(response, listener, Loans())
    fit = Fit(response, listener, Loans())
    if (file := FilePath(path_text(folder)) / CRS_FILE).exists():
        fit._crs = file.read_text(encoding="utf-8")
    return fit
