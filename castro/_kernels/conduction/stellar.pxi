# The conductivity of ionised stellar matter above 1e6 K, by photons and by degenerate electrons (Timmes 2000).
#
# The opacities are the fits of Iben (1975). The electrons scatter off ions (Yakovlev & Urpin 1980) and off each other
# (Potekhin, Chabrier & Yakovlev 1997).
from libc.math cimport M_LN10, M_PI, cbrt, exp, log, log1p, sqrt


cdef double THOMSON_CROSS_SECTION = 6.652e-25, KEV_A_KELVIN = 8.617333e-8
cdef double LARGEST_EXPONENT = 200  # of factors that only make a term vanish


cdef struct Axis:
    double first, step  # in the decimal logarithm
    int64_t count


cdef inline double absorption(double log_rho, double log_t6, const Mixture *x) noexcept nogil:
    """Bound-free and free-free, in cm^2/g: a blend of the fit for metals with that for hydrogen and helium."""
    cdef double weight = min(10 * x.metals, 1) if x.hydrogen < 1e-5 else 0, opacity = 0, mu, c, log_rho_1, log_rho_2
    if weight > 0:
        mu = max(x.charge_squared - 1, 0)
        log_rho_1 = (3.86 + 0.252 * sqrt(mu) + 0.018 * mu) * log_t6 - 3.437 * (1.25 + 0.488 * sqrt(mu) + 0.092 * mu)
        c = exp(2.425 * (log(2.019e-4) + log_rho - 1.7 * log_t6))
        opacity += weight * (1 + c + c * c / 24.55) * exp(0.67 * (log_rho - log_rho_1))
    if weight < 1:
        log_rho_2 = min(4.833 * log_t6 - 5.296, 3.86 * log_t6 - 4.283 - 0.7196 * x.hydrogen)
        opacity += (1 - weight) * exp(0.67 * (log_rho - log_rho_2))
    return opacity


cdef inline double scattering(double rho, double t, double eta, double number) noexcept nogil:
    """Thomson's opacity, lessened by recoil and by degeneracy."""
    cdef double kev = min(KEV_A_KELVIN * t, 511), blocking = 1 + exp(min(0.522 * eta - 1.563, LARGEST_EXPONENT))
    return THOMSON_CROSS_SECTION * number / (rho * (1 + (0.0275 - 4.88e-5 * kev) * kev) * blocking)


cdef inline double electron_conductivity(double t, double number, double zbar) noexcept nogil:
    """x is the Fermi momentum over m c, gamma its Lorentz factor, and y is sqrt(3) T_plasma / T."""
    cdef double x = 1.19465e-10 * cbrt(number), x2 = x * x, gamma = sqrt(1 + x2)
    cdef double y = 7.4635e-7 * sqrt(number / gamma) / t, a = y / (1 + 0.07414 * y), b = y / (13.91 + y)
    cdef double hot = a * a * a / 3 * log1p((2.81 - 0.81 * x2 / (1 + x2)) / y), cold = M_PI ** 5 / 6 * b * b * b * b
    cdef double j = (1 + (1.2 + 0.4 / x2) / x2) * (hot + cold)
    cdef double off_ions = 1.75458e16 * zbar * gamma, off_electrons = 0.511 * t * t * j * x * sqrt(x / gamma) / (1 + x2)
    return 6.8843e-5 * number * t / (gamma * (off_ions + off_electrons))


cdef inline double place_on(const Axis *axis, double logarithm) noexcept nogil:
    return min(max((logarithm / M_LN10 - axis.first) / axis.step, 0), axis.count - 1 - 1e-9)


cdef class Stellar(Law):
    cdef const double[:, :, ::1] table
    cdef Axis densities, temperatures
    cdef double avogadro, radiative

    def __init__(self, table, log_densities, log_temperatures, double avogadro, double radiative):
        self.table, self.avogadro, self.radiative, self.reads_mixture = table, avogadro, radiative, True
        self.densities = Axis(log_densities[0], log_densities[1] - log_densities[0], len(log_densities))
        self.temperatures = Axis(log_temperatures[0], log_temperatures[1] - log_temperatures[0], len(log_temperatures))

    cdef inline double tabulated(self, int quantity, double x, double y) noexcept nogil:
        cdef int64_t i = <int64_t> x, j = <int64_t> y
        cdef const double *cold = &self.table[quantity, j, i]
        cdef const double *hot = &self.table[quantity, j + 1, i]
        x, y = x - i, y - j
        return (1 - y) * (cold[0] + x * (cold[1] - cold[0])) + y * (hot[0] + x * (hot[1] - hot[0]))

    cdef double at(self, double rho, double t, const Mixture *x) noexcept nogil:
        cdef double log_rho = log(rho), log_t = log(t)
        cdef double across = place_on(&self.densities, log_rho + log(x.electrons))
        cdef double up = place_on(&self.temperatures, log_t)
        cdef double growth = exp(self.tabulated(0, across, up)), eta = 0.5 * (growth - 1 / growth)
        cdef double number = self.avogadro * rho * x.electrons * sqrt(1 + exp(self.tabulated(1, across, up)))
        cdef double opacity = absorption(log_rho, log_t - 6 * M_LN10, x) + scattering(rho, t, eta, number)
        cdef double plasma = 1.0773e-7 * sqrt(number) / t  # photons below the plasma frequency do not propagate
        if plasma > 1:
            opacity *= exp(min(plasma - 1, LARGEST_EXPONENT))
        return self.radiative * t * t * t / (rho * opacity) + electron_conductivity(t, number, x.electrons / x.ions)
