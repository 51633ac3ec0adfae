"""Draw a line, a slice or a radial profile of a field. Several files make several lines, or an animation."""

import argparse
import io
from pathlib import Path
from typing import Any, NamedTuple

from castro import CastroError, Snapshot, load
from castro.arrays import Floats
from castro.io import figures
from castro.optional import optional_module

from .common import chosen_fields, output_file, plain_names
from .extract import add_selection_arguments, select

FORMATS = ("png", "pdf", "svg", "gif")


class Frame(NamedTuple):
    snapshot: Snapshot
    coordinates: dict[str, Floats]
    values: Floats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PLOTFILE")
    parser.add_argument("-f", "--field", default="density")
    add_selection_arguments(parser)
    parser.add_argument("--log", action="store_true", help="a logarithmic scale for the field")
    parser.add_argument("--log-x", action="store_true", help="the same for the coordinate of a line or profile")
    parser.add_argument(
        "--range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="by default that of all the files"
    )
    parser.add_argument("--boxes", action="store_true", help="overlay the boxes of each level")
    parser.add_argument("--fps", type=float, default=8, help="frames a second in an animation")
    parser.add_argument(
        "-o", "--output", type=Path, help=f"a .{', .'.join(FORMATS)}; by default a .png, or a .gif of several slices"
    )


def _frame(path: str, options: argparse.Namespace) -> Frame:
    snapshot, options = load(path), argparse.Namespace(**vars(options))
    chosen_fields([options.field], snapshot.fields)
    if not (options.line or options.slice or options.radial) and snapshot.dims > 1:
        options.slice = "z"
    if options.level is None:
        options.level = figures.finest_level_that_fits(snapshot)
    return Frame(snapshot, *select(snapshot, options.field, options))


def _overlay_boxes(axes: Any, frame: Frame, at: list[float] | None) -> None:
    snapshot = frame.snapshot
    shown = tuple(map(snapshot._outline.geometry.axis_names.index, frame.coordinates))
    middle = [0.5 * (lo + hi) for lo, hi in zip(snapshot.lo, snapshot.hi)]
    point = middle if at is None else at * snapshot.dims if len(at) == 1 else at
    figures.draw_boxes(axes, snapshot, shown, {axis: point[axis] for axis in range(snapshot.dims) if axis not in shown})


def _figure(frames: list[Frame], limits: tuple[float, float], options: argparse.Namespace) -> Any:
    figure, (axes,) = figures.panels()
    last, name, scale = frames[-1], figures.label(options.field), "log" if options.log else "linear"
    if last.values.ndim == 2:
        first, second = map(last.snapshot._outline.geometry.axis_names.index, last.coordinates)
        style = {"norm": scale, "vmin": limits[0], "vmax": limits[1]}
        image = figures.draw_plane(axes, last.snapshot, last.values.clip(*limits), (first, second), **style)
        figure.colorbar(image, label=name)
    else:
        for frame in frames:
            axes.plot(*frame.coordinates.values(), frame.values, ".-", ms=3, label=f"t = {frame.snapshot.time:.4g} s")
        axes.set(
            xlabel=figures.label(*last.coordinates),
            ylabel=name,
            yscale=scale,
            xscale="log" if options.log_x else "linear",
        )
        if options.range:
            axes.set_ylim(limits)
        else:  # so that every frame of an animation has the same scale
            axes.update_datalim([(0, limit) for limit in limits], updatex=False)
            axes.autoscale_view()
    if len(frames) > 1:
        axes.legend()
    else:
        axes.set_title(f"t = {last.snapshot.time:.4g} s")
    if options.boxes:
        _overlay_boxes(axes, last, options.at)
    return figure


def _animate(frames: list[Frame], limits: tuple[float, float], options: argparse.Namespace, path: Path) -> None:
    pillow, images = optional_module("PIL.Image", "plot"), []
    for frame in frames:
        _figure([frame], limits, options).savefig(picture := io.BytesIO(), format="png")
        images.append(pillow.open(picture).convert("RGB"))
    images[0].save(path, "gif", save_all=True, append_images=images[1:], duration=1000 / options.fps, loop=0)


def run(options: argparse.Namespace) -> None:
    if options.boxes and options.radial:
        raise CastroError("boxes cannot be drawn on a radial profile.")
    if not 0.1 <= options.fps <= 100:
        raise CastroError("--fps must be from 0.1 to 100.")
    if options.range and not (0 if options.log else -1e300) < options.range[0] < options.range[1] < 1e300:
        raise CastroError("--range takes a low value and then a higher one; with --log, both must be positive.")
    frames = sorted((_frame(path, options) for path in options.paths), key=lambda frame: frame.snapshot.time)
    if len({tuple(frame.coordinates) for frame in frames}) > 1:
        raise CastroError("these files differ in their dimensions or coordinates.")
    several_planes = len(frames) > 1 and frames[0].values.ndim == 2
    # The field comes first, so that plt* does not match the picture.
    name = plain_names([options.field])[options.field][:100]
    stem = f"{name.replace('(', '_').rstrip(')')}_{Path(options.paths[-1]).absolute().name}"
    output = options.output or Path(f"{stem}.{'gif' if several_planes else 'png'}")
    kind = output.suffix[1:].lower()
    if kind not in (("gif",) if several_planes else FORMATS):
        raise CastroError(
            f"the name {output} must end in {'.gif, for several slices' if several_planes else ' or '.join(FORMATS)}."
        )
    limits = options.range or figures.value_range([frame.values for frame in frames], options.log)
    if limits is None:
        raise CastroError(f"{options.field} has no {'positive' if options.log else 'finite'} value to draw.")
    with output_file(output) as path:
        if kind == "gif":
            _animate(frames, limits, options, path)
        else:
            _figure(frames, limits, options).savefig(path, format=kind, dpi=150, bbox_inches="tight")
    print(f"wrote {output}")
