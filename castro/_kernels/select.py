"""Chooses the build of the vector kernels. Login and compute nodes differ, so this happens at run time."""

import importlib
from typing import Any

from ..errors import InputError
from .cpu import instruction_sets

Kernels = Any  # a module such as hydro_avx512, which its family's *_baseline.pyi describes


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


def vector_kernels(requested: str, family: str = "hydro") -> Kernels:
    return importlib.import_module(f".{family}_{chosen_instruction_set(requested)}", __package__)
