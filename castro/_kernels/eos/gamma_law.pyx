"""The ideal gas as a Model, for the burner. The hydro kernels have it inlined."""
from .model cimport Matter, Model


cdef class GammaLaw(Model):
    cdef double gamma, gas_constant
    cdef bint neutral

    def __init__(self, double gamma, bint neutral, double gas_constant):
        self.gamma, self.neutral, self.gas_constant = gamma, neutral, gas_constant
        self.min_density, self.max_density, self.min_temperature, self.max_temperature = 1e-100, 1e100, 1e-100, 1e100

    cdef bint evaluate(self, Matter *m) noexcept nogil:
        cdef double r = self.gas_constant * (1 if self.neutral else 1 + m.zbar) / m.abar
        m.dp_dt, m.dp_drho, m.de_dt, m.de_drho = r * m.density, r * m.temperature, r / (self.gamma - 1), 0
        m.pressure, m.energy, m.gamma_1 = m.dp_dt * m.temperature, m.de_dt * m.temperature, self.gamma
        return r > 0
