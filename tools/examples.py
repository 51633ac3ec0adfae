"""List the shipped inputs files with what each costs, or copy one out to edit."""

import argparse
import re
from pathlib import Path

from castro import CastroError
from castro.errors import abridged, suggestion
from castro.run.setup import shipped_examples

COST = "# Cost: "  # each file's second line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="the example to copy")
    parser.add_argument("output", nargs="?", type=Path, help="by default NAME.inputs")


def _whole_text(path: Path) -> str:
    """With the files that it includes written out, so that the copy stands alone."""
    return re.sub(
        r"(?m)^FILE = (\S+)\n", lambda found: _whole_text(path.parent / found[1]).split("\n\n", 1)[1], path.read_text()
    )


def run(options: argparse.Namespace) -> None:
    examples = shipped_examples()
    if options.name is None:
        print("Times are rough, for one core. Run one with castro NAME, or copy it with castro-tools examples NAME.\n")
        for name, path in examples.items():
            title, cost = path.read_text().splitlines()[:2]
            summary = re.sub(r" \(.*Almgren.*\)", "", title.removeprefix("# "))
            print(f"{name:<26}{cost.removeprefix(COST).rstrip('.'):<20}{summary}")
        return
    if options.name not in examples:
        raise CastroError(f"there is no example {abridged(options.name)}.{suggestion(options.name, examples)}")
    output = options.output or Path(f"{options.name}.inputs")
    output = output / f"{options.name}.inputs" if output.is_dir() else output
    if output.exists():
        raise CastroError(f"{output} exists already. Name another output.")
    output.write_text(_whole_text(examples[options.name]))
    print(f"wrote {output}")
