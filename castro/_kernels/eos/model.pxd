"""Equations of state for kernels. A model subclasses Model, and gains every inversion."""

cdef enum:
    MAX_AUXILIARIES = 8


cdef enum Known:  # the two quantities that fix a state
    DENSITY_TEMPERATURE
    DENSITY_ENERGY
    DENSITY_PRESSURE
    DENSITY_ENTROPY
    PRESSURE_TEMPERATURE


cdef enum Status:
    SOLVED
    IN_A_GAP  # the model jumps over the value asked for; the state is at the jump
    TOO_LOW   # the state is at the least temperature (or density) allowed
    OUT_OF_RANGE


cdef struct Matter:
    double density, temperature, pressure, energy, entropy, gamma_1
    double dp_dt, de_dt      # at fixed density
    double dp_drho, de_drho  # at fixed temperature
    double abar, zbar
    double auxiliaries[MAX_AUXILIARIES]
    bint wants_entropy


cdef class Model:
    cdef public double min_density, max_density, min_temperature, max_temperature
    cdef public double energy_shift  # added to the energy, this makes it positive

    cdef bint evaluate(self, Matter *matter) noexcept nogil
    cdef Status solve(self, Matter *matter, Known known, double value, double coldest) noexcept nogil


cdef class VectorModel(Model):  # one that is quicker on several cells at once
    cdef void solve_vectors(self, Matter *matter, int count, Known known, const double *values, double coldest,
                            Status *status) noexcept nogil


cdef void solve_many(Model model, Matter *matter, int count, Known known, const double *values, double coldest,
                     Status *status) noexcept nogil


cdef inline double last_step() noexcept nogil:
    """The hydro takes a relative step of temperature this small by extrapolation, whose error is its square."""
    return 3e-5


cdef inline void find_gamma_1(Matter *m) noexcept nogil:
    """From the other derivatives, for a model that is thermodynamically consistent."""
    m.gamma_1 = (m.density * m.dp_drho + m.temperature * m.dp_dt * m.dp_dt / (m.density * m.de_dt)) / m.pressure
