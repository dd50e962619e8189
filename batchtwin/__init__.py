"""A digital twin and scheduler for batch plants. What `__all__` names is the public API."""

from typing import TYPE_CHECKING

from batchtwin import _packages

_packages.check()

import scenarios as _library  # noqa: E402

if TYPE_CHECKING:
    from scenarios import *  # noqa: F403
else:
    # Each name is imported on first use, so that replaying loads neither numba nor matplotlib.
    __all__ = _library.__all__

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'batchtwin' has no attribute '{name}'")
        return getattr(_library, name)

    def __dir__() -> list[str]:
        return __all__
