"""Chooses the build of the vector kernels. Login and compute nodes differ, so this happens at run time."""

import importlib
from typing import Any

from ..errors import InputError
from .cpu import instruction_sets


def chosen_instruction_set(requested: str) -> str:
    available = instruction_sets()
    if requested == "auto":
        return available[0]
    if requested not in available:
        raise InputError(
            f"castro.instruction_set = {requested}, but this processor runs only {', '.join(available)}.",
            "castro.instruction_set",
        )
    return requested


def vector_kernels(family: str, requested: str) -> Any:
    """The module `family`_avx512, _avx2 or _baseline. All three have the baseline's interface."""
    return importlib.import_module(f".{family}_{chosen_instruction_set(requested)}", __package__)
