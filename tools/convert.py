"""Convert a plotfile or a checkpoint to HDF5, to NumPy, or to another precision or byte order.

The output's name chooses the format. NAME.vtkhdf, .hdf, .hdf5 or .h5 is VTKHDF: the whole hierarchy,
or with --level one uniform grid. NAME.npz is one uniform grid, by default the finest. Any other name
gives a folder of the same kind as the input.
"""

import argparse
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from castro import CastroError, Snapshot
from castro.io.dataset import Dataset, write_dataset
from castro.io.fab import Real
from castro.io.job_info import job_info_text, read_job_info
from castro.io.level_reader import LevelReader
from castro.io.level_writer import Piece, Storage
from castro.mesh.communicator import Communicator

from . import vtkhdf
from .common import chosen_fields, note, output_file, plain_names

HDF5_SUFFIXES = (".vtkhdf", ".hdf", ".hdf5", ".h5")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path")
    parser.add_argument("output", type=Path)
    parser.add_argument("--fields", nargs="+", metavar="FIELD", help="by default all")
    parser.add_argument("--level", type=int, help="write one uniform grid at this level's resolution")
    parser.add_argument("--precision", type=int, choices=(32, 64), help="bits in a real; by default as the input")
    parser.add_argument("--byte-order", choices=("little", "big"), help="by default this machine's")


def _write_numpy(path: Path, snapshot: Snapshot, fields: Sequence[str], real: Real, level: int) -> None:
    """As numpy.savez writes, but with one field in memory at a time."""
    axes = snapshot._geometry(level).axis_names
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, values: np.ndarray) -> None:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, values)

        for field, name in plain_names(fields, taken=[*axes, "time"]).items():
            add(name, snapshot.covering_grid(field, level).astype(real, copy=False))
        for axis, name in enumerate(axes):
            add(name, snapshot.centers(axis, level))
        add("time", np.array(snapshot.time))


def _pieces(level: LevelReader, fields: Sequence[str]) -> Iterator[Piece]:
    for grid in range(len(level.boxes)):
        for number, field in enumerate(fields):
            yield Piece(grid, 0, number, level.read(field, grid).ravel(order="F")[None])


def _rewrite(dataset: Dataset, output: Path, fields: Sequence[str], real: Real) -> None:
    write_dataset(
        output,
        replace(dataset.outline, fields=tuple(fields)),
        [(level.grids, _pieces(level, fields)) for level in dataset.levels],
        run=dataset.run,
        job_info=read_job_info(dataset.path) or job_info_text({}),
        storage=Storage(real),
        comm=Communicator(),
        report=note,
    )


def run(options: argparse.Namespace) -> None:
    dataset, suffix = Dataset.open(options.path), options.output.suffix.lower()
    snapshot, fields = Snapshot(dataset.outline, dataset.levels), chosen_fields(options.fields, dataset.outline.fields)
    size = options.precision // 8 if options.precision else dataset.levels[0].real.itemsize
    real = np.dtype(f"f{size}").newbyteorder(options.byte_order or "native")
    if size < dataset.levels[0].real.itemsize:
        largest = np.max([np.abs(level.ranges()).max(axis=0) for level in dataset.levels], axis=0)
        if too_large := [
            name for name, x in zip(dataset.outline.fields, largest) if name in fields and 3.4e38 < x < np.inf
        ]:
            raise CastroError(f"{', '.join(too_large)} cannot be held in 32 bits; choose the others with --fields.")
    if suffix not in (".npz", *HDF5_SUFFIXES):
        if options.level is not None or (options.fields and dataset.run):
            raise CastroError(
                "--level, and for a checkpoint --fields, need an output whose name ends in .vtkhdf or .npz."
            )
        _rewrite(dataset, options.output, fields, real)
        return
    with output_file(options.output) as path:
        if suffix == ".npz":
            _write_numpy(
                path, snapshot, fields, real, snapshot.finest_level if options.level is None else options.level
            )
        elif options.level is None:
            vtkhdf.write_hierarchy(path, snapshot, fields, real)
        else:
            vtkhdf.write_uniform(path, snapshot, fields, real, options.level)
