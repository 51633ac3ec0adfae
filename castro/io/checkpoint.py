"""The header of a checkpoint: a version line, JSON, and a checksum. Its levels are laid out as a plotfile's."""

import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import xxhash

from ..errors import CastroError
from ..mesh.geometry import Geometry
from .headers import DamagedFile, read_header
from .level_reader import LevelReader
from .outline import Outline

MAGIC = "castro checkpoint, format "
FORMAT_VERSION = 1
INDEX_FILES = ("Cell_H", "Checksums")
MALFORMED = (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError)


def header_text(folder: Path, outline: Outline, run: dict[str, Any]) -> str:
    """For levels that have been written. `run` is all else that the run needs to go on."""
    names = [f"Level_{level}/{name}" for level in range(len(outline.steps)) for name in INDEX_FILES]
    checksums = {name: xxhash.xxh3_64_hexdigest((folder / name).read_bytes()) for name in names}
    text = f"{MAGIC}{FORMAT_VERSION}\n{json.dumps(asdict(outline) | {'run': run, 'checksums': checksums}, indent=1)}\n"
    return f"{text}checksum {xxhash.xxh3_64_hexdigest(text.encode())}\n"


def _body(folder: Path, raw: bytes) -> bytes:
    """The JSON of a header whose checksum and version are right."""
    path = folder / "Header"
    text, _, checksum = raw.rpartition(b"checksum ")
    if not re.fullmatch(rb"[0-9a-f]{16}\n", checksum):
        raise DamagedFile(f"{path} is truncated: it does not end with its checksum.")
    if xxhash.xxh3_64_hexdigest(text) != checksum.decode().strip():
        raise DamagedFile(f"{path} is corrupted: it fails its checksum.")
    version, _, body = text.removeprefix(MAGIC.encode()).partition(b"\n")
    if version != b"%d" % FORMAT_VERSION:
        raise CastroError(
            f"{folder} has checkpoint format {version[:20].decode(errors='replace')}, but this castro reads up to "
            f"{FORMAT_VERSION}. Upgrade castro."
        )
    return body


def read_run(folder: Path, raw: bytes) -> dict[str, Any]:
    """All but the outline and the levels, which take far longer to open."""
    try:
        return dict(json.loads(_body(folder, raw))["run"])
    except MALFORMED as error:
        raise DamagedFile(f"{folder / 'Header'} is corrupted: {error}.") from None


def read_checkpoint(folder: Path, raw: bytes) -> tuple[Outline, list[LevelReader], dict[str, Any]]:
    try:
        header = json.loads(_body(folder, raw))
        base = header["geometry"]
        lo, hi, n_cell, periodic = (tuple(base[key]) for key in ("lo", "hi", "n_cell", "periodic"))
        geometry = Geometry(lo, hi, n_cell, periodic, base["coord_sys"])
        outline = Outline(
            tuple(header["fields"]), header["time"], geometry, tuple(header["ratios"]), tuple(header["steps"])
        )
        outline.validate()
        levels = []
        for level, geometry in enumerate(outline.geometries):
            index, checksums = (_verified(folder, f"Level_{level}/{name}", header["checksums"]) for name in INDEX_FILES)
            levels.append(LevelReader(folder / f"Level_{level}/Cell_H", index, geometry, outline.fields, checksums))
        return outline, levels, dict(header["run"])
    except MALFORMED as error:
        raise DamagedFile(f"{folder / 'Header'} is corrupted: {error}.") from None


def _verified(folder: Path, name: str, checksums: dict[str, str]) -> bytes:
    raw = read_header(folder / name)
    if xxhash.xxh3_64_hexdigest(raw) != checksums[name]:
        raise DamagedFile(f"{folder / name} is truncated or corrupted: it fails its checksum.")
    return raw
