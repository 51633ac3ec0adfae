"""Inputs for an ideal gas that conducts, by its diffusivity at unit density."""

from castro.constants import ATOMIC_MASS_UNIT, BOLTZMANN

GAS_CONSTANT = BOLTZMANN / ATOMIC_MASS_UNIT
HEAT_CAPACITY = GAS_CONSTANT / 0.4


def conducting(diffusivity=1.0, hydro=False):
    return {
        "castro.do_hydro": hydro,
        "castro.diffuse_temp": 1,
        "conductivity.name": "constant",
        "conductivity.const_conductivity": diffusivity * HEAT_CAPACITY,
        "amr.blocking_factor": 4,
    }


def power_law(exponent):
    keys = {"name": "power_law", "cond_coeff": HEAT_CAPACITY, "cond_exponent": exponent}
    common = {key: value for key, value in conducting().items() if not key.startswith("conductivity.")}
    return common | {f"conductivity.{key}": value for key, value in keys.items()}
