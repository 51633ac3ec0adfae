"""Choosing the checkpoint that a run continues from, in a folder that other runs may have used."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..errors import CastroError
from ..io.headers import DamagedFile
from ..io.series import Series
from .driver import Driver
from .identity import DEFINING, Identity
from .restart import open_checkpoint, restore


class Resumed(NamedTuple):
    path: Path
    token: str  # of the run that wrote it
    last_totals: str | None


def _candidates(ours: Identity, checkpoints: Series, warn: Callable[[str], None]) -> list[Path]:
    """Best first: this problem's checkpoints, from the run whose settings are nearest, and the newest of that run's."""
    stored, unreadable = {}, {}
    paths = list(checkpoints.existing().values())[::-1]
    for path in paths:
        try:
            stored[path] = Identity.stored_in(path)
        except CastroError as error:
            unreadable[path] = error
    usable = [path for path, identity in stored.items() if not ours.differences(identity, DEFINING)]
    # A run is judged by its newest checkpoint, since its restarts may have changed its settings.
    distances = {stored[path].token: len(ours.differences(stored[path])) for path in reversed(usable)}
    usable.sort(key=lambda path: distances[stored[path].token])
    passed_over = paths[: paths.index(usable[0])] if usable else paths
    for path in filter(unreadable.__contains__, passed_over):
        if not isinstance(unreadable[path], DamagedFile):  # such as one of upstream's, or of a later format
            raise unreadable[path]
        warn(f"{unreadable[path]} Looking for an earlier checkpoint.")
    if other := next(filter(stored.__contains__, passed_over), None):
        whose = f"{other} belongs to another run: {'; '.join(ours.differences(stored[other]))}."
        if not usable:
            raise CastroError(
                f"{whose} To start afresh, use another folder or amr.check_file. To go on from it with these "
                f"settings, set amr.restart={other}."
            )
        warn(f"{whose} Going on from {usable[0]} instead.")
    if paths and not usable:
        raise _all_damaged()
    return usable


def _all_damaged() -> CastroError:
    return CastroError("amr.restart = auto found only damaged checkpoints. To start afresh, move them away.")


def _continue_from(path: Path, run: Driver, ours: Identity, warn: Callable[[str], None]) -> Resumed:
    dataset, token = open_checkpoint(run, path), ""
    restore(run, dataset)
    with run.comm.together():
        if run.comm.is_root:
            stored = Identity.stored_in(dataset.path)
            token = stored.token
            if differences := ours.differences(stored):
                warn(f"{path} was written with other settings: {'; '.join(differences)}.")
    return Resumed(path, run.comm.broadcast(token), (dataset.run or {}).get("last_totals"))


def resume(run: Driver, name: str, checkpoints: Series, ours: Identity, warn: Callable[[str], None]) -> Resumed | None:
    """Restore the named checkpoint, or for "auto" this run's newest that is whole. Returns None if there is none."""
    if name != "auto":
        return _continue_from(Path(name), run, ours, warn)
    with run.comm.together():
        candidates = _candidates(ours, checkpoints, warn) if run.comm.is_root else []
    candidates = run.comm.broadcast(candidates)
    for path in candidates:
        try:
            return _continue_from(path, run, ours, warn)
        except DamagedFile as damage:
            warn(f"{damage} Looking for an earlier checkpoint.")
    if candidates:
        raise _all_damaged()
    return None
