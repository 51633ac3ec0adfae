"""The stellar equation of state of Timmes & Swesty (2000)."""
from libc.math cimport M_PI, cbrt, fabs, log, pow, sqrt

from .eos cimport DENSITY_ENERGY, DENSITY_PRESSURE, SOLVED, TOO_LOW, Known, Matter, Model, Status, find_gamma_1

import numpy as np


cdef enum:
    MAX_DESCENT = 60

cdef double ABOVE_THE_JUMP = 1e9  # K: Coulomb terms are never dropped in gas this hot


cdef inline void quintic_weights(const double *nodes, double x, double *weights) noexcept nogil:
    """weights[6 d + 3 end + n]: the d-th derivative at x of the Hermite basis for the n-th derivative at an end."""
    cdef double h, z, z2, z3, per_h
    cdef double *w
    cdef int end
    for end in range(2):
        h, w = nodes[1 - end] - nodes[end], weights + 3 * end
        per_h = 1 / h
        z = (x - nodes[end]) * per_h
        z2, z3 = z * z, z * z * z
        w[0] = 1 + z3 * (-10 + z * (15 - 6 * z))
        w[1] = h * (z + z3 * (-6 + z * (8 - 3 * z)))
        w[2] = h * h * z2 * (0.5 + z * (-1.5 + z * (1.5 - 0.5 * z)))
        w[6] = per_h * z2 * (-30 + z * (60 - 30 * z))
        w[7] = 1 + z2 * (-18 + z * (32 - 15 * z))
        w[8] = h * z * (1 + z * (-4.5 + z * (6 - 2.5 * z)))
        w[12] = per_h * per_h * z * (-60 + z * (180 - 120 * z))
        w[13] = per_h * z * (-36 + z * (96 - 60 * z))
        w[14] = 1 + z * (-9 + z * (18 - 10 * z))


cdef inline double dot(const double *a, const double *b) noexcept nogil:
    return (a[0] * b[0] + a[3] * b[3]) + (a[1] * b[1] + a[4] * b[4]) + (a[2] * b[2] + a[5] * b[5])


cdef inline Py_ssize_t interval(const double *nodes, Py_ssize_t count, double per_log, double x) noexcept nogil:
    return min(max(<Py_ssize_t> (log(x / nodes[0]) * per_log), 0), count - 2)


cdef class Helmholtz(Model):
    cdef const double[:, :, :, ::1] free_energy  # [temperature, order in T, density, order in d]
    cdef const double[::1] densities, temperatures
    cdef double per_log_density, per_log_temperature
    cdef double gas_constant, radiation, coupling, log_quantum_density
    cdef bint coulomb

    def __init__(self, densities, temperatures, free_energy, bint coulomb, constants):
        self.densities, self.temperatures, self.coulomb = densities, temperatures, coulomb
        self.free_energy = np.ascontiguousarray(free_energy.transpose(2, 1, 3, 0))
        self.per_log_density = 1 / log(densities[1] / densities[0])
        self.per_log_temperature = 1 / log(temperatures[1] / temperatures[0])
        self.min_density, self.max_density = 10 * densities[0], densities[len(densities) - 1]
        self.min_temperature, self.max_temperature = temperatures[0], temperatures[len(temperatures) - 1]
        cdef double k = constants.BOLTZMANN, avogadro = constants.AVOGADRO
        self.gas_constant, self.radiation = avogadro * k, 4 * constants.STEFAN_BOLTZMANN / constants.LIGHT_SPEED
        self.coupling = constants.ELEMENTARY_CHARGE ** 2 / k * cbrt(4 * M_PI / 3 * avogadro)
        self.log_quantum_density = 1.5 * log(2 * M_PI * constants.ATOMIC_MASS_UNIT * k / constants.PLANCK ** 2) - log(
            avogadro)

    cdef bint evaluate(self, Matter *m) noexcept nogil:
        cdef double rho = m.density, t = m.temperature, per_rho = 1 / rho, per_abar = 1 / m.abar
        cdef double ye = m.zbar * per_abar, r = self.gas_constant * per_abar, light = self.radiation * t * t * t
        if not (self.densities[0] <= rho * ye <= self.max_density
                and self.min_temperature <= t <= self.max_temperature):
            return False
        m.pressure, m.dp_dt, m.dp_drho = (rho * r + light / 3) * t, rho * r + 4 * light / 3, r * t
        m.energy, m.de_dt = (1.5 * r + light * per_rho) * t, 1.5 * r + 4 * light * per_rho
        m.entropy = 4 * light * per_rho / 3
        if m.wants_entropy:
            m.entropy += r * (2.5 + self.log_quantum_density + log(m.abar * per_rho * pow(m.abar * t, 1.5)))
        self.add_electrons(m, ye)
        if self.coulomb:
            self.add_coulomb(m, r, per_abar)
        m.de_drho = (m.pressure - t * m.dp_dt) * per_rho * per_rho
        find_gamma_1(m)
        return True

    cdef Status solve(self, Matter *m, Known known, double value, double coldest) noexcept nogil:
        """Coulomb terms are dropped where they would make p or e negative, so both jump up as cool, thin gas cools.
        A search that starts below that jump misses a root above it, which Newton's method finds from the hot side."""
        cdef Status status = Model.solve(self, m, known, value, coldest)
        if status != TOO_LOW or not self.coulomb or not (known == DENSITY_ENERGY or known == DENSITY_PRESSURE):
            return status
        cdef Matter hot = m[0]
        cdef double step
        cdef int _
        hot.temperature = ABOVE_THE_JUMP
        for _ in range(MAX_DESCENT):
            if hot.temperature < coldest or not self.evaluate(&hot):
                break
            step = (hot.energy - value) / hot.de_dt if known == DENSITY_ENERGY else (hot.pressure - value) / hot.dp_dt
            if fabs(step) < 1e-6 * hot.temperature and Model.solve(self, &hot, known, value, coldest) == SOLVED:
                m[0] = hot
                return SOLVED
            hot.temperature -= step
        return status

    cdef inline void add_electrons(self, Matter *m, double ye) noexcept nogil:
        """Electrons and positrons, from one biquintic of their free energy f(rho Ye, T), so they are consistent."""
        cdef double d = m.density * ye, t = m.temperature
        cdef Py_ssize_t i = interval(&self.densities[0], self.densities.shape[0], self.per_log_density, d)
        cdef Py_ssize_t j = interval(&self.temperatures[0], self.temperatures.shape[0], self.per_log_temperature, t)
        cdef double in_d[18]
        cdef double in_t[18]
        cdef double along_t[18]  # f, f_d and f_dd at this density, as the six data of a quintic in T
        cdef const double *corners
        cdef int n
        quintic_weights(&self.densities[i], d, in_d)
        quintic_weights(&self.temperatures[j], t, in_t)
        for n in range(6):
            corners = &self.free_energy[j + n // 3, n % 3, i, 0]
            along_t[n], along_t[6 + n] = dot(in_d, corners), dot(in_d + 6, corners)
            along_t[12 + n] = dot(in_d + 12, corners)
        cdef double f_t = dot(in_t + 6, along_t), f_d = dot(in_t, along_t + 6)
        m.pressure += d * d * f_d
        m.energy += ye * (dot(in_t, along_t) - t * f_t)
        m.entropy -= ye * f_t
        m.dp_dt += d * d * dot(in_t + 6, along_t + 6)
        m.dp_drho += ye * d * max(2 * f_d + d * dot(in_t, along_t + 12), 0.0)
        m.de_dt -= ye * t * dot(in_t + 12, along_t)

    cdef inline void add_coulomb(self, Matter *m, double r, double per_abar) noexcept nogil:
        """Yakovlev & Shalybkov (1989). With e = R T u(Gamma), `slope` is du / d ln Gamma."""
        cdef double gamma = self.coupling * m.zbar * m.zbar * cbrt(m.density * per_abar) / m.temperature
        cdef double u, slope, s = 0, strong, weak, rt = r * m.temperature
        if gamma >= 1:
            strong = sqrt(sqrt(gamma))
            strong, weak = 0.96786 * strong, 0.220703 / strong
            u, slope = -0.898004 * gamma + strong + weak - 0.86097, -0.898004 * gamma + 0.25 * (strong - weak)
            if m.wants_entropy:
                s = -(3 * strong - 5 * weak - 0.86097 * (log(gamma) - 1) - 2.5269)
        else:
            weak, strong = 0.288675 * gamma * sqrt(gamma), 0.29561 * pow(gamma, 1.9885)
            u, slope, s = strong - 3 * weak, 1.9885 * strong - 4.5 * weak, strong * (1 - 1 / 1.9885) - weak
        if m.pressure + m.density * rt * u / 3 > 0 and m.energy + rt * u > 0:
            m.pressure += m.density * rt * u / 3
            m.energy += rt * u
            m.entropy += r * s
            m.de_dt += r * (u - slope)
            m.dp_dt += m.density * r * (u - slope) / 3
            m.dp_drho += rt * (u + slope / 3) / 3
