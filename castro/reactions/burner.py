"""Steps 1 and 4 of the paper: burning a level's cells for half a step, each at its own fixed density."""

from weakref import WeakKeyDictionary

import numpy as np

from .._kernels.reactions import burner
from ..amr.level import Level
from ..arrays import Bools, Floats, Ints
from ..eos.compiled import compiled_model
from ..fluid.cleaning import StepFailure
from ..fluid.layout import DENSITY, ENERGY, INTERNAL, PASSIVE
from ..fluid.state import State
from ..mesh import regions
from ..mesh.batch import BATCH_CELLS, batches
from ..mesh.multifab import Layout, MultiFab
from ..networks.compiled import CompiledNetwork
from ..package import Account, Context
from .kinetics import Kinetics
from .parameters import Burning
from .shocks import ShockDetector

TILE_SIZE = np.array([64, 4, 1])  # at most 256 cells, since one hot cell can cost as much as a thousand cold ones
WORKSPACE_DOUBLES = 2**23  # of a batch in NumPy
RELEASED = Account(("released_energy",), ("erg",))


class Burner:
    def __init__(self, settings: Burning, kinetics: Kinetics, boost: float, context: Context) -> None:
        self._settings, self.kinetics, self.boost = settings, kinetics, boost
        self._catalog, self._cleaner, self._ledger = context.catalog, context.cleaner, context.ledger
        self._gas, self._model = context.gas, compiled_model(context.gas.eos)
        self.shocks = ShockDetector(settings.shock_detection_threshold, context.cleaner.fluid, context.kernels)
        self._tiles: WeakKeyDictionary[Layout, Ints] = WeakKeyDictionary()

    def burn_old_state(self, level: Level, state: MultiFab, time: float, duration: float) -> None:
        """Step 1, the paper's equations 13 and 14."""
        shocks = self._find_shocks(level, state, time)
        if level.coarser:  # ghost cells from the level below are half a burn behind, like the rest
            tiles = regions.chop(level.interpolated_ghosts, TILE_SIZE)
            self._burn(level, state, tiles, duration, None)
            self._cleaner.clean_marked(level, state, tiles)
        self._burn_valid_cells(level, state, duration, shocks)

    def burn_new_state(self, level: Level, time: float, duration: float) -> None:
        """Step 4, equations 21 and 22."""
        if self._settings.disable_shock_burning:
            level.interpolate_ghosts(level.new, time)
        self._burn_valid_cells(level, level.new, duration, self._find_shocks(level, level.new, time))

    def _burn_valid_cells(self, level: Level, state: MultiFab, duration: float, spared: Floats | None) -> None:
        if level.layout not in self._tiles:
            self._tiles[level.layout] = regions.chop(level.layout.valid, TILE_SIZE)
        self._burn(level, state, self._tiles[level.layout], duration, spared)
        self._cleaner.clean_marked(level, state)

    def _find_shocks(self, level: Level, state: MultiFab, time: float) -> Floats | None:
        """The valid cells that are not to burn, if any. The state must have its ghost cells from the level below."""
        if not self._settings.disable_shock_burning:
            return None
        level.complete_ghosts(state, time)
        shocks = level.field("shocks", 1).data
        self.shocks.flag(level, state, shocks)
        return shocks

    def _burn(self, level: Level, state: MultiFab, tiles: Ints, duration: float, spared: Floats | None) -> None:
        layout, network, released = self._gas.layout, self.kinetics.network, self._ledger.open(level, RELEASED)
        duration *= self.boost  # at a fixed density, faster rates are the same as a longer burn
        with level.comm.together():
            if self._model and isinstance(network, CompiledNetwork):
                outcomes = burner.burn_tiles(
                    self.kinetics.integrator,
                    network.kernel,
                    self._model,
                    vars(self._settings) | {"at": layout.places, "ideal": layout.ideal, "duration": duration},
                    tiles,
                    state.data,
                    None if spared is None else spared[0],
                    released[0],
                    level.comm.threads,
                )
                if (outcomes < 0).any():
                    raise self._failure(level, state, -1 - outcomes[outcomes < 0].max(), duration)
                level.add_work(tiles[:, regions.BOX], outcomes)
            else:
                self._burn_with_numpy(level, state, tiles, duration, spared)

    def _burn_with_numpy(
        self, level: Level, state: MultiFab, tiles: Ints, duration: float, spared: Floats | None
    ) -> None:
        layout, released = self._gas.layout, self._ledger.open(level, RELEASED)
        size = min(BATCH_CELLS, 1 + WORKSPACE_DOUBLES // burner.workspace_size(len(layout.species)))
        for batch in batches(level.geometry, tiles, size):
            chosen = self.within_cutoffs(State(self._catalog, batch, level.time, state.data))
            chosen &= True if spared is None else batch.gather(spared)[0] == 0
            if not chosen.any():
                continue
            cells = batch.offsets()[chosen]
            u = state.data[:, cells]
            composition = self._gas.composition(u[PASSIVE : layout.conserved] / u[DENSITY])
            changes, evaluations = self.kinetics.burn(
                composition, u[DENSITY].copy(), u[layout.temperature].copy(), u[INTERNAL] / u[DENSITY], duration
            )
            if not evaluations.all():
                raise self._failure(level, state, cells[np.argmin(evaluations)], duration)
            heating = u[DENSITY] * self.kinetics.energy_of(changes)
            u[layout.first_species : layout.conserved] += u[DENSITY] * changes
            u[[ENERGY, INTERNAL]] += heating
            layout.mark_for_eos(u)
            state.data[:, cells] = u
            released[0, cells] += heating
            level.add_work(level.layout.box_at(cells), evaluations)

    def _failure(self, level: Level, state: MultiFab, offset: int, duration: float) -> StepFailure:
        layout, u = self._gas.layout, state.data[:, offset]
        fractions = (
            f"X({s.name}) {x / u[DENSITY]:.6g}" for s, x in zip(layout.species, u[layout.first_species :]) if x
        )
        return StepFailure(
            f"{level.geometry.describe_cell(level.layout.cell_at(offset))}: burning for {duration:.4g} s failed, from "
            f"density {u[DENSITY]:.6g}, Temp {u[layout.temperature]:.6g}, {', '.join(fractions)}",
            advice="Try a larger integrator.ode_max_steps, looser tolerances, castro.dtnuc_e or castro.react_T_max.",
        )

    def within_cutoffs(self, state: State) -> Bools:
        limits, density, temperature = self._settings, state.density, state.temperature
        dense = (limits.react_rho_min <= density) & (density <= limits.react_rho_max)
        return dense & (limits.react_T_min <= temperature) & (temperature <= limits.react_T_max)
