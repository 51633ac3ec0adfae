"""What the adaptive mesh must know about the state that it carries."""

from collections.abc import Callable
from dataclasses import dataclass

from .._kernels.select import Kernels
from ..mesh.multifab import Layout, MultiFab

GHOSTS = 4

FillBoundaries = Callable[[MultiFab, float], None]


@dataclass(frozen=True, kw_only=True)
class Contents:
    components: int
    conserved: int  # the leading components, which have fluxes
    first_vector: int  # three components from here feel a gradient, recorded after the fluxes
    first_carried: int  # from here to `conserved`, each is a multiple of component 0
    first_fraction: int  # from here to `conserved`, they also sum to component 0
    plan_boundaries: Callable[[Layout], FillBoundaries]  # for ghost cells beyond the domain, at a time
    kernels: Kernels  # the build that interpolates it
    is_gas: bool = False  # after the vector, it has a total and an internal energy
    angular: range = range(0)  # components whose sum is conserved once they are multiplied by the radius

    @classmethod
    def independent(
        cls, count: int, plan_boundaries: Callable[[Layout], FillBoundaries], kernels: Kernels
    ) -> "Contents":
        """Components that are interpolated each on its own."""
        return cls(
            components=count,
            conserved=count,
            first_vector=0,
            first_carried=count,
            first_fraction=count,
            plan_boundaries=plan_boundaries,
            kernels=kernels,
        )
