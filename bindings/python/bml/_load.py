"""Reading a result folder."""

import json

from ._config import Path, path_text
from ._engine import Listener, Loans, Request
from ._fit import Fit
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
    kind = Fit if json.loads(response["summary"])["kind"] == "fit" else Study
    return kind(response, listener, Loans())
