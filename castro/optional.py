"""Packages that only some features need."""

import importlib
from typing import Any

from .errors import CastroError


def optional_module(name: str, extra: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise CastroError(
            f'this needs {name} ({error}). Install it with: pip install "castro-hydro[{extra}]"'
        ) from None
