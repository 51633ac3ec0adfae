"""Conduction's fields in plotfiles, under upstream's names."""

from ..arrays import Floats
from ..fluid.state import Derivation, State
from .material import Material, in_cells


def conduction_fields(material: Material) -> dict[str, Derivation]:
    def coefficients(state: State) -> Floats:
        return in_cells(material.find_conductivity, state._components, state.temperature)

    def conductivity(state: State) -> Floats:
        k, openness = coefficients(state)
        return k * openness**2

    def diffusivity(state: State) -> Floats:
        return state["thermal_cond"] / in_cells(material.find_capacity, state._components, state.temperature)[0]

    def heating(state: State) -> Floats:
        """div(k grad T), as in _kernels/conduction/stencil.pyx."""
        geometry, radius = state._batch.geometry, state._batch.position[0]
        (k, openness), total = coefficients(state), 0 * radius
        for axis, dx in enumerate(geometry.dx[: geometry.dims]):
            power = geometry.coord_sys if axis == 0 else 0
            volume = radius**power + (dx**2 / 12 if power == 2 else 0)
            for side in (-1, 1):
                beside = state.shifted(axis, side)
                its_k, its_openness = coefficients(beside)
                inflow = 0.5 * (k + its_k) * openness * its_openness * (beside.temperature - state.temperature) / dx
                total += (radius + 0.5 * side * dx) ** power * inflow / (volume * dx)
        return total

    return {"thermal_cond": conductivity, "diff_coeff": diffusivity, "diff_term": heating}
