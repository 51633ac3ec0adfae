"""The uniform 3D blast beside that of Athena++, built with --prob=blast --nghost=4 --flux=hllc --cxx=g++-simd."""

import argparse
import statistics
from pathlib import Path

from castro import CastroError

from .runs import execute, reported, time_castro

# Each of our limiters, and the order of the reconstruction in Athena++ that it is to beat.
RIVALS = {"classic": (1, "piecewise linear", 2), "default": (2, "PPM", 3)}


def _inputs(order: int) -> str:
    mesh: dict[str, object] = {}
    for axis in "123":
        mesh |= {f"nx{axis}": 128, f"x{axis}min": -0.5, f"x{axis}max": 0.5}
        mesh |= {f"ix{axis}_bc": "outflow", f"ox{axis}_bc": "outflow"}
    sections: dict[str, dict[str, object]] = {
        "job": {"problem_id": "blast"},
        "time": {"cfl_number": 0.3, "nlim": 8, "tlim": 1, "integrator": "vl2", "xorder": order},
        "mesh": mesh,
        "meshblock": {"nx1": 128, "nx2": 32, "nx3": 32},
        "hydro": {"gamma": 1.4},
        "problem": {"pamb": 0.1, "prat": 100, "radius": 0.1},
    }
    return "".join(
        f"<{name}>\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()) for name, keys in sections.items()
    )


def measure(options: argparse.Namespace, folder: Path) -> None:
    if not options.peer:
        raise CastroError(f"this needs --peer, the executable of Athena++. {__doc__}")
    for limiter, (ppm_type, scheme, order) in RIVALS.items():
        (folder / "athinput").write_text(_inputs(order))
        rates = []
        for _ in range(options.repeats):
            ours = time_castro("bench_uniform_3d", [f"castro.ppm_type={ppm_type}", *options.set], 1, 1, folder).rate
            output = execute([str(options.peer.absolute()), "-i", "athinput"], 1, folder)[0]
            theirs = reported("zone-cycles/cpu_second", output) / 1e6
            rates.append((ours, theirs, ours / theirs))
        ours, theirs, ratio = map(statistics.median, zip(*rates))
        print(
            f"  the {limiter} limiter: {ours:.2f} zones/us, {ratio:.2f} times the {theirs:.2f} of Athena++'s {scheme}"
        )
