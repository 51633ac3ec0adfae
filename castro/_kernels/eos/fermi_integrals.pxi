# Fermi integrals F_k(eta), the integral of y^k / (1 + exp(y - eta)) over y > 0, for which F_k' = k F_(k-1).

cdef struct FermiTable:
    const double *values  # F_(-1/2), F_(1/2) and F_(3/2) at each of some evenly spaced eta
    double first, last, step


cdef struct Fermi:
    double half, three_halves


cdef inline double hermite(double z, double low, double low_slope, double high, double high_slope) noexcept nogil:
    cdef double rise = high - low
    return low + z * (low_slope + z * (3 * rise - 2 * low_slope - high_slope + z * (low_slope + high_slope - 2 * rise)))


cdef inline Fermi fermi_integrals(const FermiTable *table, double eta) noexcept nogil:
    """Boltzmann's limit below the table, and Sommerfeld's series above it."""
    cdef double z, h = table.step
    cdef const double *at
    if not eta > table.first:
        z = sqrt(M_PI) * exp(eta)
        return Fermi(z / 2, 3 * z / 4)
    if eta >= table.last:
        z, h = (M_PI / eta) ** 2, eta * sqrt(eta)
        return Fermi(2.0 / 3 * h * (1 + z * (1.0 / 8 + z * (7.0 / 640 + z * 31.0 / 3072))),
                     2.0 / 5 * h * eta * (1 + z * (5.0 / 8 - z * (7.0 / 384 + z * 155.0 / 21504))))
    z = (eta - table.first) / h
    at, z = table.values + 3 * <long> z, z - <long> z
    return Fermi(hermite(z, at[1], 0.5 * h * at[0], at[4], 0.5 * h * at[3]),
                 hermite(z, at[2], 1.5 * h * at[1], at[5], 1.5 * h * at[4]))
