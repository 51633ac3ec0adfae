"""Chooses the build of the vector kernels. Login and compute nodes differ, so this happens at run time."""

import importlib
from typing import Any

from ..errors import InputError
from .cpu import instruction_sets


class Kernels:
    """One instruction set's builds. The attribute named for a subject is the module of its vectorized.pyx."""

    def __init__(self, instruction_set: str) -> None:
        self.instruction_set = instruction_set

    def __getattr__(self, subject: str) -> Any:
        if subject.startswith("_"):
            raise AttributeError(subject)
        module = importlib.import_module(f".{subject}.vectorized_{self.instruction_set}", __package__)
        setattr(self, subject, module)
        return module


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


def vector_kernels(requested: str) -> Kernels:
    return Kernels(chosen_instruction_set(requested))
