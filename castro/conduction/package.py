"""Thermal conduction as a package. It takes half a step before the burning and the flow, and half a step after."""

import math
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from ..amr.interface import Interface
from ..amr.level import Level
from ..errors import InputError
from ..mesh.multifab import MultiFab
from ..package import UNINVOLVED, Configuration, Context, Package, Step, StepLimit
from ..package.step import check_courant_number
from . import parameters
from .choice import choose_conductivity
from .edges import WARMING, Edges, Held
from .fields import conduction_fields
from .material import Material
from .operator import COMPONENTS, Faces, Operator
from .refluxing import FaceHeat, reflux
from .super_steps import SuperSteps

STILL_GAS_RATIO = 4.0  # of the step to the explicit limit, when there is no flow to set it: three stages a half


class Conduction(Package):
    PARAMETERS = (parameters.Diffusion, parameters.ConductivityChoice, parameters.SuperStepping)
    traits = replace(UNINVOLVED, paces_still_gas=True)

    def __init__(self, configuration: Configuration) -> None:
        self._diffusion = configuration.read(parameters.Diffusion)
        self._stepping = configuration.read(parameters.SuperStepping)
        self.is_on = self._diffusion.diffuse_temp
        self.upstream_keys = (parameters.UPSTREAM_KEYS if self.is_on else parameters.KEYS_WHEN_OFF,)
        if self.is_on:
            self._make_model = choose_conductivity(configuration)

    def check(self) -> None:
        if self.is_on and 0 < self._diffusion.diffuse_cutoff_density_hi < self._diffusion.diffuse_cutoff_density:
            raise InputError(
                "castro.diffuse_cutoff_density_hi is below castro.diffuse_cutoff_density. Raise it, or leave it out.",
                "castro.diffuse_cutoff_density_hi",
            )

    def connect(self, context: Context) -> None:
        self._context, self._temperature = context, context.gas.layout.temperature
        self._material = Material(self._make_model(), self._diffusion, context)
        self._super_steps = SuperSteps(self._stepping, context)
        context.catalog.derived |= conduction_fields(self._material)
        self.stored_components = COMPONENTS + context.geometry.dims + 4  # two temperatures, and the warming
        is_paced = context.traits.advects or context.settings.time_step.fixed_dt > 0
        self._step_ratio = self._stepping.max_step_ratio or (math.inf if is_paced else STILL_GAS_RATIO)
        self._operators: WeakKeyDictionary[Level, Operator] = WeakKeyDictionary()
        self._edges: WeakKeyDictionary[Level | Interface, Edges] = WeakKeyDictionary()
        self._fine_heat: WeakKeyDictionary[Interface, FaceHeat] = WeakKeyDictionary()
        self._coarse_heat: WeakKeyDictionary[Interface, FaceHeat] = WeakKeyDictionary()

    def offers(self, method: str) -> bool:
        return self._step_ratio < math.inf if method == "step_limit" else super().offers(method)

    def _operator(self, level: Level) -> Operator:
        if level not in self._operators:
            self._operators[level] = Operator(level, self._material)
        return self._operators[level]

    def _edges_of(self, level: Level) -> Edges:
        link = level.outer or level
        if link not in self._edges:
            self._edges[link] = Edges(level, self._context.boundaries, self._material)
        return self._edges[link]

    def _registers(self, level: Level) -> list[FaceHeat]:
        """The level's sides of the registers that it shares with the levels below and above."""
        if level.outer and level.outer not in self._fine_heat:
            self._fine_heat[level.outer] = FaceHeat(Faces(level, level.outer.fine_faces))
        if level.inner and level.inner not in self._coarse_heat:
            self._coarse_heat[level.inner] = FaceHeat(Faces(level, level.inner.coarse_faces))
        sides = (self._fine_heat, level.outer), (self._coarse_heat, level.inner)
        return [registers[interface] for registers, interface in sides if interface]

    def step_limit(self, level: Level, time: float) -> StepLimit:
        with level.comm.timers("conduction"):
            operator, held = self._operator(level), self._edges_of(level).at_rest(level.new)
            operator.freeze(level.new, level.new.data[self._temperature, None], held)
            rate = operator.rate(level.uncovered_tiles)
        return StepLimit(self._step_ratio / rate if rate else math.inf, "diffusion.max_step_ratio")

    def split_before(self, step: Step, state: MultiFab) -> None:
        level, duration = step.level, step.dt / 2
        with level.comm.timers("conduction"):
            if step.start == level.time:  # the first substep of an attempt
                if level.inner:
                    level.field(WARMING, 1).data[:] = 0
                for register in self._registers(level):
                    register.begin(level.time)
            edges = self._edges_of(level)
            self._conduct(level, state, edges.in_first_half(level, state, step.start, duration), duration)
            if level.coarser:
                with level.comm.together():
                    edges.warm_ghosts(level, state, duration)
        if self._context.traits.advects:  # the heat may have sped up the sound
            check_courant_number(level.signal_rate, step.dt, "Set a smaller castro.init_shrink or castro.max_dt.")

    def split_after(self, step: Step) -> None:
        level, duration = step.level, step.dt / 2
        with level.comm.timers("conduction"):
            self._conduct(level, level.new, self._edges_of(level).in_second_half(level, step.end, duration), duration)

    def _conduct(self, level: Level, state: MultiFab, held: Held, duration: float) -> None:
        operator, registers = self._operator(level), self._registers(level)
        for integral in self._super_steps.advance(level, state, operator, held, duration):
            for register in registers:
                register.add(level.time, operator, integral)

    def after_reflux(self, levels: Sequence[Level]) -> bool:
        interface = levels[0].inner
        assert interface
        with levels[0].comm.timers("conduction"):
            mismatch = interface.coarsen_fluxes(self._fine_heat[interface].take()) - self._coarse_heat[interface].take()
            reflux(levels, [self._operator(level) for level in levels], mismatch, self._temperature)
        return True
