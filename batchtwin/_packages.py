"""The packages behind this one have plain names, which a user's own module may have too."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

_NAMES = ("scenarios", "optimiser", "twin")


def check() -> None:
    if not _clash():
        return
    if "-m batchtwin " in " ".join([*sys.orig_argv, ""]):
        # The command needs nothing from the working folder.
        sys.path[:] = [entry for entry in sys.path if entry not in ("", os.fspath(Path.cwd()))]
    if clash := _clash():
        raise ImportError(f"{clash} hides batchtwin's own package of that name. Rename it.")


def _clash() -> str | None:
    home = Path(__file__).resolve().parents[1]
    origins = (spec.origin for spec in map(find_spec, _NAMES) if spec and spec.origin)
    return next((o for o in origins if Path(o).resolve().parents[1] != home), None)
