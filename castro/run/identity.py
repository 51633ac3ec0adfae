"""Which run a checkpoint belongs to, and how its settings differ from another's."""

import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import xxhash

from ..errors import InputError, abridged
from ..io import job_info
from ..io.dataset import saved_run
from ..mesh.communicator import Communicator
from ..mesh.launch import SERIAL_ADVICE
from ..parameters.declaration import as_text, declarations
from ..parameters.text import find_file, has_extension, to_float
from ..user_code import USER_MODULES
from .setup import Setup

CLASS_KEY, FILE_KEY = "the problem's class", "the problem's file"
# A run with other values of these is another problem; with other values of the rest, it may be the same one, steered.
DEFINING = (CLASS_KEY, "problem.*", "amr.init_from_plotfile")
# These say when to stop, what to write and how to share the work. They change no answer beyond round-off.
INCIDENTAL = """
    max_step stop_time *.v fab.* amr.*plot_* amr.file_name_digits amr.check_* amr.checkpoint_* amr.*_log amr.restart
    amr.max_walltime amr.max_grid_size amr.refine_grid_layout amr.distribution amr.rebalance_int castro.sum_*
    castro.print_timings castro.strict_inputs castro.instruction_set geometry.dims
""".split()  # noqa: SIM905
DIGESTED_BYTES = 2**26  # of a file; a table may be far larger, and every rank reads it
DIGEST_MARK = " (contents "


def _matches(key: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(key, pattern) for pattern in patterns)


def _text(value: Any) -> str:
    """A file is known by its contents, since its folder may move."""
    if isinstance(value, tuple | list):
        return " ".join(map(_text, value))
    if not isinstance(value, Path):
        return as_text(value)
    with suppress(OSError), value.open("rb") as file:
        return f"{value.name}{DIGEST_MARK}{xxhash.xxh32_hexdigest(file.read(DIGESTED_BYTES))})"
    return value.name


def _given_values(setup: Setup) -> dict[str, str]:
    values = {key: value for key, (_, value) in setup.inputs.values.items()}
    for key in ("eos.name", "network.name", "conductivity.name"):
        if has_extension(values[key] or "", ".py", ".json"):
            values[key] = find_file(values[key], setup.folder)
    if type(setup.problem).__module__.startswith(USER_MODULES):
        values[FILE_KEY] = Path(setup.problem_file)
        del values["castro.problem"]
    for key in ("castro.problem", "amr.init_from_plotfile"):  # a restart need not repeat these
        if key in values and values[key] is None:
            del values[key]
    return {CLASS_KEY: type(setup.problem).__name__} | {key: _text(value) for key, value in values.items()}


def _require_agreement(values: dict[str, str], incidental: list[str], comm: Communicator) -> None:
    """Ranks with different inputs are separate runs that MPI has joined, and would mix their cells."""
    first = comm.broadcast(values)
    with comm.together():
        for key in first | values:
            matters = key in ("max_step", "stop_time") or not _matches(key, incidental)
            if matters and not _same(first.get(key, ""), values.get(key, "")):
                raise InputError(
                    f"the ranks of one run were given different inputs: {key} is {first.get(key)} on rank 0, but "
                    f"{values.get(key)} on rank {comm.rank}. {SERIAL_ADVICE} In a script, pass each Simulation a comm."
                )


def _same(first: str, second: str) -> bool:
    """As files, as text, or as numbers: a default of 1 is the 1.0 that an inputs file gives."""
    if DIGEST_MARK in first and DIGEST_MARK in second:
        return first.partition(DIGEST_MARK)[2] == second.partition(DIGEST_MARK)[2]
    ours, theirs = ([word if to_float(word) is None else to_float(word) for word in x.split()] for x in (first, second))
    return ours == theirs


@dataclass(frozen=True)
class Identity:
    token: str  # random, and handed on by restarts; empty in a checkpoint that records none
    settings: dict[str, str]
    assumed: frozenset[str] = frozenset()  # keys whose values here are defaults

    @classmethod
    def new(cls, setup: Setup, comm: Communicator) -> "Identity":
        """Collective."""
        values = _given_values(setup)
        incidental = INCIDENTAL + [key for package in setup.packages for key in package.INCIDENTAL_KEYS]
        _require_agreement(values, incidental, comm)
        for item in declarations(type(setup.problem), "problem."):  # an instance brings values of its own
            values[item.key] = _text(getattr(setup.problem, item.field))
        settings = {key: value for key, value in values.items() if not _matches(key, incidental)}
        assumed = frozenset(settings.keys() - setup.inputs.defined.keys())
        return cls(*comm.broadcast((secrets.token_hex(8), settings)), assumed)

    @classmethod
    def stored_in(cls, folder: Path) -> "Identity":
        """That of a checkpoint. If its header has no settings, those in its job_info serve."""
        saved, text = saved_run(folder).get("settings"), job_info.read_job_info(folder)
        if isinstance(saved, dict):
            return cls(job_info.token_in(text), {key: str(value) for key, value in saved.items()})
        listed = job_info.parameters_in(text)
        settings = {key: value for key, (value, _) in listed.items() if "/" not in value and ".py" not in value}
        return cls("", settings, frozenset(key for key, (_, changed) in listed.items() if not changed))

    def differences(self, stored: "Identity", among: Iterable[str] = ("*",)) -> list[str]:
        """Keys that only one of them has are passed over, since versions of castro and of a problem add keys."""
        return [
            f"{key} is {abridged(stored.settings[key], 100)} there and {abridged(value, 100)} here"
            for key, value in self.settings.items()
            if key in stored.settings and _matches(key, among) and not _same(value, stored.settings[key])
            if not (key in self.assumed & stored.assumed or (stored.assumed and DIGEST_MARK in value))
        ]
