"""What is said of a crash."""

import traceback


def internal_fault(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"INTERNAL FAULT: {error!r} at {place.filename}, line {place.lineno}. There is no verdict. "
        "Please report this with the command and its files."
    )
