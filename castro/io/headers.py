"""Reading text headers line by line, with limits, and with damage reported by file and line."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import CastroError, abridged

MAX_HEADER_BYTES = 2**30
MAX_FIELDS = 2**16
MAX_LEVELS = 31


class DamagedFile(CastroError):
    """A plotfile or checkpoint that is truncated, corrupted or incomplete."""


def read_header(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise DamagedFile(f"{path} is missing.")
        if path.stat().st_size > MAX_HEADER_BYTES:
            raise DamagedFile(f"{path} is corrupted: a header cannot be larger than 1 GiB.")
        return path.read_bytes()
    except OSError as error:
        raise CastroError(f"cannot read {path}: {error.strerror}.") from error


class Lines:
    def __init__(self, raw: bytes) -> None:
        self._lines = raw.decode("utf-8", errors="replace").splitlines()
        self.number = 0

    @property
    def remaining(self) -> int:
        return len(self._lines) - self.number

    def take(self, count: int) -> list[str]:
        if count > self.remaining:
            raise EOFError
        self.number += count
        return self._lines[self.number - count : self.number]

    def text(self) -> str:
        return self.take(1)[0].strip()

    def integers(self, count: int, least: int, most: int) -> list[int]:
        values = [int(word) for word in self.text().split()[:count]]
        if len(values) < count or not all(least <= value <= most for value in values):
            raise ValueError(f"expected {count} whole number{'s' * (count != 1)} from {least} to {most}")
        return values

    def integer(self, least: int, most: int) -> int:
        return self.integers(1, least, most)[0]

    def reals(self, count: int) -> list[float]:
        values = [float(word) for word in self.text().split()]
        if len(values) != count or not all(map(math.isfinite, values)):
            raise ValueError(f"expected {count} finite number{'s' * (count != 1)}")
        return values


@contextmanager
def parsing(path: Path, raw: bytes) -> Iterator[Lines]:
    lines = Lines(raw)
    try:
        yield lines
    except EOFError:
        raise DamagedFile(f"{path} is truncated: it ends before all that line {lines.number} promises.") from None
    except ValueError as error:
        raise DamagedFile(f"{path} is corrupted at line {lines.number}: {abridged(str(error), 120)}.") from None
