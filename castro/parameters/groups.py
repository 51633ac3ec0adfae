"""Every parameter of a run, declared once. The help text and the manual's reference come from here."""

import math
from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import ClassVar

from .declaration import parameter

group = dataclass(frozen=True, kw_only=True)
LARGEST = 1e300
NO_LIMIT = 1e200


@group
class Stopping:
    """When to stop. One of the two must be set."""

    PREFIX: ClassVar = ""
    max_step: int = parameter(-1, "Stop after this many coarse steps; negative for no limit")
    stop_time: float = parameter(-1.0, "Stop at this time, in s; negative for no limit", at_most=LARGEST)


@group
class Run:
    """The problem, and how it is run."""

    PREFIX: ClassVar = "castro."
    problem: str | None = parameter(None, "A shipped problem or a .py file; by default problem.py beside the inputs")
    n_advected: int = parameter(0, "Passively advected quantities, named adv_0, adv_1, ...", at_least=0, at_most=1000)
    strict_inputs: bool = parameter(True, "Refuse unknown keys; 0 only warns of them")
    instruction_set: str = parameter(
        "auto", "Which build of the vector kernels runs", choices=("auto", "avx512", "avx2", "baseline")
    )
    sum_interval: int = parameter(-1, "Coarse steps between reports of the totals; 0 or less for none")
    print_timings: bool = parameter(False, "At the end, print where the time went and the load imbalance")
    v: int = parameter(0, "1 or more also reports retries")


@group
class Domain:
    """The domain. Lists have an entry for each dimension; surplus entries are ignored."""

    PREFIX: ClassVar = "geometry."
    dims: int | None = parameter(None, "Dimensions; by default the length of amr.n_cell", choices=(1, 2, 3))
    coord_sys: int = parameter(0, "0 Cartesian, 1 cylindrical (r, or r-z), 2 spherical (r)", choices=(0, 1, 2))
    prob_lo: tuple[float, ...] = parameter((0.0, 0.0, 0.0), "The low corner, in cm", at_least=-1e100, at_most=1e100)
    prob_hi: tuple[float, ...] = parameter(MISSING, "The high corner, in cm", at_least=-1e100, at_most=1e100)
    is_periodic: tuple[bool, ...] = parameter((False, False, False), "Which directions are periodic")


@group
class Center:
    """Every problem has this parameter, besides its own."""

    PREFIX: ClassVar = "problem."
    center: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0), "The origin of radii; a problem may set another default", at_least=-1e100, at_most=1e100
    )


@group
class Mesh:
    """The grids. Apart from n_cell, lists have an entry for each level, and the last entry repeats."""

    PREFIX: ClassVar = "amr."
    n_cell: tuple[int, ...] = parameter(MISSING, "Cells of the base level along each axis", at_least=1, at_most=2**30)
    max_level: int = parameter(0, "The finest level allowed", at_least=0, at_most=30)
    ref_ratio: tuple[int, ...] = parameter((2,), "Refinement in space and time to the next level", choices=(2, 4))
    regrid_int: tuple[int, ...] = parameter((1,), "A level's steps between regrids above it; 0 or less for never")
    blocking_factor: tuple[int, ...] = parameter(
        (8,), "Corners and sizes of boxes are multiples of this power of 2", at_least=1, at_most=2**30
    )
    max_grid_size: tuple[int, ...] | None = parameter(
        None, "The longest side of a box; by default 128, or 32 in 3D", at_least=1, at_most=2**30
    )
    n_error_buf: tuple[int, ...] = parameter((1,), "Cells of padding around tagged cells", at_least=0, at_most=1024)
    grid_eff: float = parameter(0.7, "The least fraction of a new box that is tagged", at_least=0, at_most=1)
    refinement_indicators: tuple[str, ...] = parameter((), "The amr.refine.NAME criteria to apply, in order")
    refine_grid_layout: bool = parameter(True, "Cut boxes further if there are too few to share between the ranks")
    distribution: str = parameter(
        "auto",
        "How boxes are given to ranks; auto prefers morton if it balances",
        choices=("auto", "knapsack", "morton"),
    )
    rebalance_int: int = parameter(10, "Coarse steps between checks that the burning is evenly shared; 0 for never")
    v: int = parameter(0, "1 or more also reports the grids after each coarse step")


@group
class Indicator:
    """A refinement criterion. Thresholds have an entry for each level, and the last entry repeats."""

    PREFIX: ClassVar = "amr.refine.NAME."
    field_name: str | None = parameter(None, "The state or derived field q that is tested")
    value_greater: tuple[float, ...] = parameter((), "Tag where q is at least this")
    value_less: tuple[float, ...] = parameter((), "Tag where q is at most this")
    gradient: tuple[float, ...] = parameter((), "Tag where q differs from a face neighbour by at least this")
    relative_gradient: tuple[float, ...] = parameter((), "The same, as a fraction of abs(q)")
    second_difference: tuple[float, ...] = parameter(
        (), "Tag where the undivided Laplacian of q is at least this large"
    )
    volume_weighting: bool = parameter(False, "Value tests use q times the cell's volume")
    in_box_lo: tuple[float, ...] = parameter((), "Tag only cells that reach above this corner")
    in_box_hi: tuple[float, ...] = parameter((), "Tag only cells that reach below this corner")
    all_of: tuple[str, ...] = parameter((), "Tag only where all of these other criteria hold")
    any_of: tuple[str, ...] = parameter((), "Tag only where at least one of these other criteria holds")
    max_level: int = parameter(15, "The finest level that this criterion asks for", at_least=0)
    start_time: float = parameter(-math.inf, "The criterion holds nowhere before this time")
    end_time: float = parameter(math.inf, "The criterion holds nowhere after this time")
    derefine: bool = parameter(False, "Clear the tags of earlier criteria instead of tagging")


@group
class Boundaries:
    """Boundary conditions: 0 periodic, 1 inflow, 2 outflow, 3 symmetry, 4 slip wall, 5 no-slip wall (as 4)."""

    PREFIX: ClassVar = "castro."
    lo_bc: tuple[int, ...] = parameter(MISSING, "The condition on each low face", choices=range(6))
    hi_bc: tuple[int, ...] = parameter(MISSING, "The condition on each high face", choices=range(6))
    xl_ext_bc_type: int = parameter(-1, "1 makes the low x face, an inflow face, hydrostatic", choices=(-1, 1))
    xr_ext_bc_type: int = parameter(-1, "1 makes the high x face, an inflow face, hydrostatic", choices=(-1, 1))
    yl_ext_bc_type: int = parameter(-1, "1 makes the low y face, an inflow face, hydrostatic", choices=(-1, 1))
    yr_ext_bc_type: int = parameter(-1, "1 makes the high y face, an inflow face, hydrostatic", choices=(-1, 1))
    zl_ext_bc_type: int = parameter(-1, "1 makes the low z face, an inflow face, hydrostatic", choices=(-1, 1))
    zr_ext_bc_type: int = parameter(-1, "1 makes the high z face, an inflow face, hydrostatic", choices=(-1, 1))
    hse_interp_temp: bool = parameter(
        False, "Beyond a hydrostatic face, extrapolate the temperature instead of copying it"
    )
    hse_reflect_vels: bool = parameter(
        False, "Beyond a hydrostatic face, mirror the normal velocity instead of copying it"
    )
    fill_ambient_bc: bool = parameter(False, "Beyond outflow faces, put the problem's initial gas, at rest")
    ambient_fill_dir: int = parameter(-1, "The axis of those faces, from 0; -1 for all", choices=(-1, 0, 1, 2))
    ambient_outflow_vel: bool = parameter(False, "Give that gas the outward velocity of the cell inside")
    allow_non_unit_aspect_zones: bool = parameter(False, "Allow cells whose sides differ")


@group
class Hydro:
    """The hydrodynamics. A negative floor means 1e-100."""

    PREFIX: ClassVar = "castro."
    do_hydro: bool = parameter(True, "Advect the gas; 0 leaves only sources and reactions")
    ppm_type: int = parameter(2, "0 piecewise linear, 1 classic PPM, 2 extremum-preserving PPM", choices=(0, 1, 2))
    riemann_solver: int = parameter(
        0, "0 the paper's (Colella-Glaz-Ferguson), 1 Colella-Glaz, 2 HLLC", choices=(0, 1, 2)
    )
    split: bool = parameter(False, "Sweep one direction at a time instead of coupling the corners")
    use_flattening: bool = parameter(True, "Flatten the profiles in strong shocks")
    use_pslope: bool = parameter(False, "Remove the hydrostatic part of the pressure before limiting its profile")
    pslope_cutoff_density: float = parameter(-1e20, "use_pslope leaves thinner gas alone", at_most=1e100)
    hybrid_riemann: bool = parameter(True, "Damp the flow along a strong shock's front, which keeps it plane")
    difmag: float = parameter(0.1, "The coefficient of the artificial viscosity", at_least=0, at_most=1e3)
    small_dens: float = parameter(-1e200, "The density floor, in g/cm^3", at_most=1e100)
    small_temp: float = parameter(-1e200, "The temperature floor, in K", at_most=1e100)
    small_pres: float = parameter(-1e200, "The pressure floor, in dyn/cm^2", at_most=1e100)
    small_ener: float = parameter(-1e200, "The floor of specific internal energy, in erg/g", at_most=1e100)
    limit_fluxes_on_small_dens: bool = parameter(False, "Hold back outflows that would take a cell below small_dens")
    speed_limit: float = parameter(0.0, "If positive, the greatest speed, in cm/s", at_most=1e100)
    dual_energy_eta1: float = parameter(1.0, "Acts as dual_energy_eta2 if it is smaller", at_least=0, at_most=1)
    dual_energy_eta2: float = parameter(
        1e-4, "Internal energy is reset to E - K where that exceeds this fraction of E", at_least=0, at_most=1
    )


@group
class TimeStep:
    """The time step."""

    PREFIX: ClassVar = "castro."
    cfl: float = parameter(0.8, "The Courant number", above=0, at_most=1)
    init_shrink: float = parameter(1.0, "Scales the first step", above=0, at_most=1)
    change_max: float = parameter(1.1, "The most that a step may exceed the last by, as a factor", above=1)
    max_dt: float = parameter(1e200, "The longest coarse step, in s", above=0)
    fixed_dt: float = parameter(-1.0, "If positive, the coarse step, in s", at_most=LARGEST)


@group
class Sources:
    """Source terms."""

    PREFIX: ClassVar = "castro."
    add_ext_src: bool | None = parameter(None, "Apply the problem's source; by default if it defines one")
    do_grav: bool | None = parameter(None, "Apply gravity; by default if gravity.gravity_type is set")
    do_react: bool | None = parameter(None, "Burn; by default if the network has reactions")
    grav_source_type: int = parameter(
        5,
        "Gravity's work: 1 time-centred, 2 the same with the corrected momentum, "
        "3 the change in kinetic energy (first order), "
        "4 conservative, from the mass fluxes, 5 as 4 in rough flow and as 2 in smooth",
        choices=(1, 2, 3, 4, 5),
    )
    use_point_mass: bool = parameter(False, "Add a point mass at problem.center to any kind of gravity")
    point_mass: float = parameter(0.0, "Its mass, in g", at_least=0, at_most=1e100)
    do_sponge: bool = parameter(False, "Damp the velocity of thin gas")
    sponge_upper_density: float = parameter(-1.0, "The sponge starts below this density", at_most=LARGEST)
    sponge_lower_density: float = parameter(-1.0, "The sponge has full strength below this density", at_most=LARGEST)
    sponge_timescale: float = parameter(-1.0, "The damping time at full strength, in s", at_most=LARGEST)


@group
class Gravity:
    """Gravity."""

    PREFIX: ClassVar = "gravity."
    gravity_type: str | None = parameter(
        None, "The kind of gravity", choices=("ConstantGrav", "MonopoleGrav", "PoissonGrav")
    )
    const_grav: float = parameter(
        0.0, "For ConstantGrav, the signed acceleration along the last axis, in cm/s^2", at_least=-1e100, at_most=1e100
    )
    drdxfac: int = parameter(1, "Shells of the radial profile, and samples, in a cell's width", at_least=1, at_most=64)
    max_multipole_order: int = parameter(
        0, "The highest multipole in PoissonGrav's boundary values", at_least=0, at_most=40
    )
    direct_sum_bcs: bool = parameter(False, "In 3D, sum those values over every cell of level 0 instead")
    abs_tol: float = parameter(
        1e-11, "A solve ends when its residual is this fraction of 4 pi G rho at its peak", at_least=0, at_most=1
    )
    rel_tol: float = parameter(0.0, "Acts as abs_tol if it is larger", at_least=0, at_most=1)
    max_cycles: int = parameter(50, "The most V-cycles in one solve", at_least=1)
    v: int = parameter(0, "1 or more reports each solve")


@group
class Eos:
    """The equation of state."""

    PREFIX: ClassVar = "eos."
    name: str = parameter(
        "gamma_law", "gamma_law, helmholtz, nuclear_table, polytrope or a .py file; a problem may set another default"
    )
    table: Path | None = parameter(
        None, "The HDF5 file of nuclear_table, or a helm_table.dat in place of helmholtz's own"
    )
    use_eos_coulomb: bool = parameter(True, "Include Coulomb corrections in helmholtz")
    eos_gamma: float = parameter(5 / 3, "The ratio of specific heats of gamma_law", above=1, at_most=1e3)
    eos_assume_neutral: bool = parameter(True, "The gas of gamma_law is neutral; 0 for fully ionised")


@group
class Network:
    """The composition, and its reactions."""

    PREFIX: ClassVar = "network."
    name: str = parameter(
        "none", "none, ignition_simple, alpha_chain, or a .json or .py file; a problem may set another default"
    )
    screening: str = parameter("screen5", "The screening of shipped and .json networks", choices=("screen5", "none"))
    species: tuple[str, ...] = parameter(("X",), "With no network, the species: isotopes such as C12, or any names")
    auxiliaries: tuple[str, ...] = parameter((), "Advected quantities that the equation of state sees, such as Ye")


@group
class Reactions:
    """Where the gas burns, and how fast it may change."""

    PREFIX: ClassVar = "castro."
    react_T_min: float = parameter(0.0, "Cells colder than this do not burn", at_least=0)
    react_T_max: float = parameter(NO_LIMIT, "Cells hotter than this do not burn", at_least=0)
    react_rho_min: float = parameter(0.0, "Cells thinner than this do not burn", at_least=0)
    react_rho_max: float = parameter(NO_LIMIT, "Cells denser than this do not burn", at_least=0)
    disable_shock_burning: bool = parameter(True, "Cells inside shocks do not burn")
    shock_detection_threshold: float = parameter(
        0.15, "In a shock, the flow converges and the pressure changes by this fraction in a cell", at_least=0
    )
    dtnuc_e: float = parameter(NO_LIMIT, "Limit a step to burning this fraction of the internal energy", above=0)
    dtnuc_X: float = parameter(NO_LIMIT, "Limit a step to changing a mass fraction by this part of itself", above=0)
    dtnuc_X_threshold: float = parameter(1e-3, "Smaller mass fractions do not limit the step", above=0)
    store_omegadot: bool = parameter(False, "Count the fields rho_omegadot_* as state, so that they are plotted")


@group
class Integrator:
    """The burner's error in one of its own steps: an absolute part plus a relative part."""

    PREFIX: ClassVar = "integrator."
    rtol_spec: float = parameter(1e-12, "Of a mass fraction, relative", at_least=0, at_most=1)
    atol_spec: float = parameter(1e-8, "Of a mass fraction, absolute", at_least=1e-15, at_most=1)
    rtol_enuc: float = parameter(1e-6, "Of the energy, relative to c_v T", at_least=1e-15, at_most=1)
    atol_enuc: float = parameter(1e-6, "Of the energy, in erg/g", at_least=0, at_most=1e100)
    ode_max_steps: int = parameter(150000, "A cell that needs more steps than this has failed to burn", at_least=1)


@group
class Output:
    """Plotfiles, checkpoints and logs. A name gains the step number."""

    PREFIX: ClassVar = "amr."
    plot_files_output: bool = parameter(True, "Write plotfiles; the final state is always among them")
    plot_file: str = parameter("plt", "The name of plotfiles")
    plot_int: int = parameter(-1, "If positive, coarse steps between plotfiles")
    plot_per: float = parameter(-1.0, "If positive, write a plotfile on reaching each multiple of this time")
    plot_vars: tuple[str, ...] = parameter(("ALL",), "The state fields in plotfiles, or ALL or NONE")
    derive_plot_vars: tuple[str, ...] = parameter(("NONE",), "The derived fields in plotfiles, or ALL or NONE")
    plot_nfiles: int = parameter(64, "The most data files in a level of a plotfile; -1 for one a rank", at_least=-1)
    checkpoint_files_output: bool = parameter(True, "Write checkpoints; the final state is always among them")
    check_file: str = parameter("chk", "The name of checkpoints")
    check_int: int = parameter(-1, "If positive, coarse steps between checkpoints")
    check_per: float = parameter(-1.0, "If positive, write a checkpoint on reaching each multiple of this time")
    check_keep: int = parameter(0, "If positive, delete all but this many of the newest checkpoints", at_least=0)
    checkpoint_nfiles: int = parameter(64, "As plot_nfiles, for checkpoints", at_least=-1)
    data_log: str = parameter("grid_diag.out", "The file of totals, written every castro.sum_interval steps")
    grid_log: str | None = parameter(None, "A file that lists the boxes whenever they have changed")


@group
class Precision:
    """The reals in plotfiles. Checkpoints always have 64 bits."""

    PREFIX: ClassVar = "fab."
    format: str = parameter("NATIVE", "NATIVE for 64 bits, NATIVE_32 for 32", choices=("NATIVE", "NATIVE_32", "IEEE32"))


@group
class Restart:
    """Starting from a file, and stopping in time."""

    PREFIX: ClassVar = "amr."
    restart: str | None = parameter(None, "A checkpoint to continue from, or auto for the newest whole one, if any")
    init_from_plotfile: str | None = parameter(None, "A plotfile whose state replaces the problem's where it has cells")
    max_walltime: str | None = parameter(
        None, "Write a checkpoint and stop before this much time has passed: seconds, or [[days-]hours:]minutes:seconds"
    )
