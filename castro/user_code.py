"""Loading and calling the Python that users write, with their mistakes reported by file and line."""

import importlib
import importlib.util
import inspect
import pkgutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .errors import CastroError, InputError, abridged, suggestion
from .parameters.text import find_file, has_extension

T = TypeVar("T")
USER_MODULES = "castro_user_"  # how the names of their modules begin


class _UncachedLoader(SourceFileLoader):
    """Leaves no __pycache__ behind, whose timestamps are too coarse to notice a quick edit."""

    def path_stats(self, path: str) -> dict[str, Any]:
        raise OSError


def shipped_problems() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(importlib.import_module("castro.problems").__path__))


@contextmanager
def reporting(source: str, activity: str) -> Iterator[None]:
    """Turn whatever the code in the file `source` raises into one line that names the place."""
    try:
        with np.errstate(all="ignore"):  # results are checked instead, since np.where computes both branches
            yield
    except (Exception, SystemExit) as error:
        if isinstance(error, MemoryError) or (isinstance(error, InputError) and error.key):
            raise
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        what = str(error) if isinstance(error, CastroError) else f"{type(error).__name__}: {error}"
        raise CastroError(f"{source}{f':{line}' if line else ''}: {activity}: {what.rstrip('.')}.") from error


def reporting_instance(kind: type[T], *arguments: Any) -> T:
    """An instance of a user's class. What goes wrong in the methods that they have written is reported by line."""
    written = {
        name: function.__code__.co_filename
        for name, function in inspect.getmembers(kind, inspect.isfunction)
        if not function.__module__.startswith("castro.")
    }
    with reporting(written.get("__init__", kind.__name__), f"in {kind.__name__}"):
        instance = kind(*arguments)
    for name, source in written.items():
        if not name.startswith("_"):
            setattr(instance, name, _blaming(source, f"in {kind.__name__}.{name}")(getattr(instance, name)))
    return instance


@contextmanager
def _blaming(source: str, activity: str) -> Iterator[None]:
    """As `reporting`, but castro's own errors pass through, since some of them ask for a retry."""
    try:
        yield
    except CastroError:
        raise
    except Exception:
        with reporting(source, activity):
            raise


def class_in(namespace: dict[str, Any], base: type[T], source: str) -> type[T]:
    """The one subclass of `base` that a module defines and does not itself extend."""
    defined = [
        item
        for item in dict.fromkeys(filter(inspect.isclass, namespace.values()))
        if issubclass(item, base) and item.__module__ == namespace["__name__"]
    ]
    leaves = [item for item in defined if not any(other is not item and issubclass(other, item) for other in defined)]
    if len(leaves) != 1:
        found = ", ".join(item.__name__ for item in leaves) or "none"
        home = "castro.package" if base.__module__.startswith("castro.package") else "castro"
        raise CastroError(f"{source} must define one subclass of {home}.{base.__name__}, but defines {found}.")
    return leaves[0]


def located(name: str, key: str, beside: Path | None) -> Path:
    path = find_file(name, beside)
    if path is None:
        raise InputError(f"{key} = {abridged(name, 200)} is not in the working folder or beside the inputs file.", key)
    return path


def load_class(name: str, base: type[T], key: str, beside: Path | None) -> tuple[type[T], str]:
    """The class in a user's .py file, and the file's path."""
    path = located(name, key, beside)
    module_name = f"{USER_MODULES}{abs(hash(path.absolute())):x}"
    spec = importlib.util.spec_from_loader(module_name, _UncachedLoader(module_name, str(path)))
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)  # dataclasses look their module up
    with reporting(str(path), "while loading"):
        spec.loader.exec_module(module)
    return class_in(vars(module), base, str(path)), str(path)


def load_problem(name: str, base: type[T], beside: Path | None) -> tuple[type[T], str]:
    if has_extension(name, ".py"):
        return load_class(name, base, "castro.problem", beside)
    shipped = shipped_problems()
    if name not in shipped:
        raise InputError(
            f"castro.problem = {abridged(name)} is neither a .py file nor one of {', '.join(shipped)}."
            + suggestion(name, shipped),
            "castro.problem",
        )
    module = importlib.import_module(f"castro.problems.{name}")
    return class_in(vars(module), base, name), str(module.__file__)
