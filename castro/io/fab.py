"""The text of boxes and of FAB records, as BoxLib and AMReX write them."""

import re
from typing import Any

import numpy as np

from ..arrays import Ints

Real = np.dtype[Any]

DESCRIPTORS: dict[Real, str] = {
    np.dtype("<f8"): "((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1)))",
    np.dtype(">f8"): "((8, (64 11 52 0 1 12 0 1023)),(8, (1 2 3 4 5 6 7 8)))",
    np.dtype("<f4"): "((8, (32 8 23 0 1 9 0 127)),(4, (4 3 2 1)))",
    np.dtype(">f4"): "((8, (32 8 23 0 1 9 0 127)),(4, (1 2 3 4)))",
}
_CORNER = r"\((-?\d{1,10}(?:,-?\d{1,10}){0,2})\)"
BOX = re.compile(rf"\({_CORNER} {_CORNER} \(0(?:,0){{0,2}}\)\)", re.ASCII)


def box_text(box: Ints, dims: int) -> str:
    lo, hi = box[:, :dims].tolist()
    return f"(({','.join(map(str, lo))}) ({','.join(str(n - 1) for n in hi)}) ({','.join('0' * dims)}))"


def parse_boxes(text: str, dims: int) -> Ints:
    """Every cell-centred box in some text. Raises ValueError if one is empty or of the wrong dimension."""
    corners = [[corner.split(",") for corner in pair] for pair in BOX.findall(text)]
    if any(len(corner) != dims for pair in corners for corner in pair):
        raise ValueError(f"a box is not {dims}D")
    boxes = np.zeros((len(corners), 2, 3), np.int64)
    boxes[:, :, :dims] = np.array(corners, np.int64).reshape(-1, 2, dims)
    boxes[:, 1] += 1
    if (boxes[:, 1] <= boxes[:, 0]).any():
        raise ValueError("a box is empty")
    return boxes


def record_header(box: Ints, dims: int, fields: int, real: Real) -> bytes:
    return f"FAB {DESCRIPTORS[real]}{box_text(box, dims)} {fields}\n".encode()
