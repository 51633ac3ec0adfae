"""Numbers that users' code returns for some cells, as arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import CastroError, suggestion

Amounts = Mapping[str, ArrayLike] | Sequence[ArrayLike]


def per_cell(name: str, value: Any, count: int) -> Floats:
    if type(value) is np.ndarray and value.shape == (count,) and value.dtype == float:
        return value
    try:
        if np.iscomplexobj(value):
            raise TypeError
        return np.broadcast_to(np.asarray(value, float), count)
    except (ValueError, TypeError):
        raise CastroError(f"{name} must be a real number, or an array with one for each of the cells") from None


def labelled_rows(name: str, amounts: Any, labels: Sequence[str], count: int) -> Floats:
    """A row for each label, from a list or a dict; zero where none is given."""
    if not isinstance(amounts, Mapping):
        if not isinstance(amounts, Sequence | np.ndarray) or len(amounts) > len(labels):
            raise CastroError(f"{name} must be a list with at most {len(labels)} entries ({', '.join(labels)})")
        amounts = dict(zip(labels, amounts))
    rows = np.zeros((len(labels), count))
    for label, value in amounts.items():
        if label not in labels:
            known = ", ".join(labels) or "none"
            raise CastroError(f"{name} has {label}, but this run has {known}.{suggestion(str(label), labels)}")
        rows[labels.index(label)] = per_cell(f"{name} {label}", value, count)
    return rows
