"""Gravity's fields in plotfiles, and its columns in the totals."""

from functools import partial

from ..arrays import Floats
from ..gravity.field import GRAVITY, POTENTIAL, Gravity
from ..hydro.derived import length
from ..hydro.state import Catalog, State
from ..hydro.totals import Integral


def add_gravity_fields(catalog: Catalog, gravity: Gravity) -> list[Integral]:
    def potential(state: State) -> Floats:
        return state._level_field(POTENTIAL) + gravity.external_potential(state._batch.position)

    def energy(state: State) -> Floats:
        """The gas's own potential counts each pair of cells twice."""
        return state.density * (state["phiGrav"] - 0.5 * state._level_field(POTENTIAL))

    components = {f"grav_{axis}": partial(State._level_field, name=GRAVITY, row=n) for n, axis in enumerate("xyz")}
    catalog.stored |= {"phiGrav": potential, **components}
    catalog.level_fields |= {GRAVITY, POTENTIAL}
    catalog.derived["maggrav"] = lambda state: length([state[name] for name in components])
    return [
        Integral("gravitational_energy", "erg", energy),
        Integral("total_energy", "erg", lambda state: state["rho_E"] + energy(state)),
    ]
