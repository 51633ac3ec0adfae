"""The C row kernels; each is described in its header."""

cdef extern from "rows/planes.h" nogil:
    enum:
        LANES
        PLANE
        MOMENTUM
        ENERGY
        PASSIVE
        SCALARS
        FACE_PRESSURE
        FLUXES
        MASS_FLUX
        LOW_AREA
        HIGH_AREA
        NODE_CURVATURE
        PIECEWISE_LINEAR

    ctypedef struct Scheme:
        int reconstruction, riemann_solver, flatten, ideal, n_scalars, n_species, n_transported, balance
        double energy_shift
        double gamma, viscosity, dual_energy_threshold, small_dens, small_temp, small_pres, small_ener

    ctypedef struct Span:
        long width, rows, level, wide, narrow, component

    unsigned flush_subnormals()
    void restore_subnormals(unsigned previous)

cdef extern from "rows/primitives.h" nogil:
    void convert_to_primitives(const Scheme *, Span, const double *state, double *primitives)
    void gather_kicks(const Scheme *, Span, double dt, const double *primitives, const double *external,
                      const double *gravity, Span gravity_span, const double *metrics, int first_swirl, double *kicks)

cdef extern from "rows/reconstruct.h" nogil:
    ctypedef struct Stencil:
        const double *cell[5]
        const double *face[4]

    void interpolate_faces(const Scheme *, const Stencil *, long count, double *faces)

cdef extern from "rows/flatten.h" nogil:
    void detect_shocks(const Stencil *, int axis, long count, double *shocks)
    void lower_flattening(const Stencil *primitives, const Stencil *shocks, int first_axis, long count, double *chi)

cdef extern from "rows/balance.h" nogil:
    void balance_pressure(int reconstruction, Span, const double **cells, const double *gravity, Span gravity_span,
                          long step, double dx, double *balanced)

cdef extern from "rows/trace.h" nogil:
    ctypedef struct Tracing:
        Stencil stencil
        int axis
        double dt, dx
        const double *chi
        const double *velocity_kicks
        const double *other_kicks
        const double *balanced
        const double *metrics
        double *low
        double *high

    void trace_edges(const Scheme *, const Tracing *, Span)

cdef extern from "rows/faces.h" nogil:
    ctypedef struct Faces:
        int axis, final
        const double *left
        const double *right
        const double *left_loss
        const double *right_loss
        double *flux

    void solve_faces(const Scheme *, const Faces *, long count)

cdef extern from "rows/divergence.h" nogil:
    ctypedef struct FluxPair:
        int axis
        const double *low
        const double *high
        const double *metrics
        double dt, dx

    void transverse_loss(const Scheme *, const FluxPair *, const double *edges, int add, long count, double *losses)
    void update_state(const Scheme *, const FluxPair *, Span, const double *before, double *after)

cdef extern from "rows/viscosity.h" nogil:
    ctypedef struct Corners:
        const double *cell[8]
        double per_dx[3]
        const double *metrics

    void node_divergence(const Corners *, Span, double *divergence)
    void add_viscous_flux(const Scheme *, Span, const double **nodes, double dx, const double *left,
                          const double *right, double *flux)

cdef extern from "rows/species.h" nogil:
    void bound_species_fluxes(const Scheme *, Span, int axis, const double *courant, const double *left,
                              const double *right, double *fluxes)

cdef extern from "rows/settle.h" nogil:
    ctypedef struct Settling:
        const double *gas_constants
        double per_dx[3]
        int rescue

    ctypedef struct Outcome:
        double signal
        long floored, failed

    void settle_cells(const Scheme *, const Settling *, Span, long first, double *state, const double *previous,
                      double *added, Outcome *)
