# The parts of the free energy of Lattimer & Swesty (1991): bulk nucleons, alphas, and the finite size of nuclei.
#
# Units are MeV and fm, with k = 1. Energies and chemical potentials are measured from the free neutron's rest mass.
# The free energy F, the pressure P and the entropy S are for a unit volume.

cdef double SATURATION_DENSITY = 0.155, BINDING_ENERGY = 16, SYMMETRY_ENERGY = 29.3
cdef double SURFACE_TENSION = 1.15, SURFACE_SYMMETRY_ENERGY = 45.8
cdef double MASS_DIFFERENCE = 1.2935  # of the neutron and the proton
cdef double KAPPA = 20.721  # hbar^2 / 2 m, for both
cdef double QUANTUM_CONCENTRATION = 2.36e-4  # at 1 MeV. It is 2.380e-4, but the published tables have this.
cdef double ALPHA_VOLUME = 24
cdef double A_0 = 60  # the mass number in the nuclei's translational energy
cdef double COULOMB = 6.035204  # 9 (pi e^2 / 15)^(1/3)


cdef struct Interaction:
    double a, b, c, delta  # the potential energy is a n^2 + 4 b n_n n_p + c n^(1 + delta)
    double q  # sets how the surface tension falls with asymmetry
    double critical_scale  # nuclei of proton fraction x melt at this times x (1 - x)
    double alpha_binding
    FermiTable fermi


cdef struct Conditions:
    double n, t, ye
    double states  # C, where a kind of nucleon has the density C F_(1/2)
    double n_q


cdef struct Nucleons:
    double neutrons, protons, free_energy, pressure, entropy, mu_n, mu_p


cdef struct Vapour:
    Nucleons nucleons
    double alphas, w  # the alphas leave a fraction w of the volume to the nucleons
    double neutrons, protons  # with those in alphas
    double free_energy, pressure, entropy


cdef struct FiniteSize:
    double g, g_u, g_n, g_x, g_t  # G, and its derivatives by u, the nuclei's density, x and T
    double radius


cdef Interaction interaction_of(double incompressibility, double alpha_binding, FermiTable fermi) noexcept:
    """The force that gives symmetric matter its density, binding, symmetry energy and stiffness at saturation."""
    cdef double n_s = SATURATION_DENSITY, kinetic = 0.6 * KAPPA * cbrt(1.5 * M_PI ** 2 * n_s) ** 2
    cdef double delta = (incompressibility + 2 * kinetic) / (9 * BINDING_ENERGY + 3 * kinetic)
    cdef double b = (kinetic * (cbrt(4) - 1) - SYMMETRY_ENERGY) / n_s, r_0 = cbrt(3 / (4 * M_PI * n_s))
    return Interaction(
        a=(delta * (kinetic + BINDING_ENERGY) - 2 * kinetic / 3) / (n_s * (1 - delta)) - b,
        b=b,
        c=(incompressibility + 2 * kinetic) / (9 * delta * (delta - 1) * pow(n_s, delta)),
        delta=delta,
        q=384 * M_PI * r_0 ** 2 * SURFACE_TENSION / SURFACE_SYMMETRY_ENERGY - 16,
        critical_scale=87.76 * sqrt(incompressibility / 375),
        alpha_binding=alpha_binding,
        fermi=fermi,
    )


cdef inline Conditions conditions(double n, double t, double ye) noexcept nogil:
    cdef double power = t * sqrt(t)
    return Conditions(n, t, ye, power / (2 * M_PI ** 2 * KAPPA * sqrt(KAPPA)), QUANTUM_CONCENTRATION * power)


cdef Nucleons bulk_nucleons(const Interaction *force, const Conditions *at, const double *t_eta) noexcept nogil:
    """`t_eta` is the kinetic part of the neutrons' and the protons' chemical potentials."""
    cdef Fermi f_n = fermi_integrals(&force.fermi, t_eta[0] / at.t)
    cdef Fermi f_p = fermi_integrals(&force.fermi, t_eta[1] / at.t)
    cdef double n_n = at.states * f_n.half, n_p = at.states * f_p.half, n = n_n + n_p
    cdef double kinetic_pressure = 2.0 / 3 * at.states * at.t * (f_n.three_halves + f_p.three_halves)
    cdef double two_body = force.a * n * n + 4 * force.b * n_n * n_p, many_body = force.c * pow(n, force.delta)
    cdef double potential = 2 * force.a * n + (1 + force.delta) * many_body
    cdef double kinetic_mu = n_n * t_eta[0] + n_p * t_eta[1]
    return Nucleons(
        neutrons=n_n,
        protons=n_p,
        free_energy=kinetic_mu - kinetic_pressure + two_body + n * many_body - MASS_DIFFERENCE * n_p,
        pressure=kinetic_pressure + two_body + force.delta * n * many_body,
        entropy=(2.5 * kinetic_pressure - kinetic_mu) / at.t,
        mu_n=t_eta[0] + potential + 4 * force.b * n_p,
        mu_p=t_eta[1] + potential + 4 * force.b * n_n - MASS_DIFFERENCE,
    )


cdef inline double alpha_potential(const Interaction *force, const Nucleons *gas) noexcept nogil:
    """The kinetic part of the chemical potential of alphas in equilibrium with some nucleons."""
    return 2 * (gas.mu_n + gas.mu_p) + force.alpha_binding - gas.pressure * ALPHA_VOLUME


cdef Vapour vapour_of(const Interaction *force, const Conditions *at, const double *t_eta) noexcept nogil:
    """Nucleons, and a classical gas of alphas that keeps them out of its volume."""
    cdef Nucleons gas = bulk_nucleons(force, at, t_eta)
    cdef double mu = alpha_potential(force, &gas), alphas = 8 * at.n_q * exp(mu / at.t), w = 1 - alphas * ALPHA_VOLUME
    return Vapour(
        nucleons=gas,
        alphas=alphas,
        w=w,
        neutrons=w * gas.neutrons + 2 * alphas,
        protons=w * gas.protons + 2 * alphas,
        free_energy=w * gas.free_energy + alphas * (mu - at.t - force.alpha_binding),
        pressure=gas.pressure + alphas * at.t,
        entropy=w * gas.entropy + alphas * (2.5 - mu / at.t),
    )


cdef struct WithSlope:
    double value, slope


cdef inline WithSlope lattice_factor(double u, double rest) noexcept nogil:
    """D^(1/3), where D = 1 - 3 u^(1/3) / 2 + u / 2 and `rest` is 1 - u. In factors, D does not cancel near u = 1."""
    cdef double c = cbrt(u), gap = rest / (1 + c + c * c), root = cbrt(0.5 * gap * gap * (2 + c))
    return WithSlope(root, -root * (1 + c) / (3 * c * c * gap * (2 + c)))


cdef WithSlope shape_function(double u) noexcept nogil:
    """W(u), which passes from u D(u)^(1/3) for nuclei to its mirror image for bubbles."""
    cdef double v = 1 - u, both = u * v
    cdef WithSlope nuclei = lattice_factor(u, v), bubbles = lattice_factor(v, u)
    cdef double top = v * nuclei.value + u * bubbles.value, bottom = u * u + v * v + 0.6 * both * both
    cdef double top_u = v * nuclei.slope - nuclei.value + bubbles.value - u * bubbles.slope
    cdef double bottom_u = (v - u) * (1.2 * both - 2)
    return WithSlope(both * top / bottom, ((v - u) * top + both * (top_u - top * bottom_u / bottom)) / bottom)


cdef FiniteSize finite_size(const Interaction *force, const Conditions *at, double u, WithSlope shape,
                            const Nucleons *inside) noexcept nogil:
    """G = beta W(u) + F_H: the surface and Coulomb energy of nuclei of the best radius, and their translation.

    It is NaN for nuclei that are too hot to exist.
    """
    cdef double n = inside.neutrons + inside.protons, x = inside.protons / n, y = inside.neutrons / n, t = at.t
    cdef double melted = (t / (force.critical_scale * x * y)) ** 2
    cdef double h = (1 - melted) ** 2 if melted < 1 else NAN
    cdef double log_h_t = -4 * melted / ((1 - melted) * t), log_h_x = -log_h_t * t * (y - x) / (x * y)
    cdef double per_x3 = 1 / (x * x * x), per_y3 = 1 / (y * y * y), asymmetry = per_x3 + force.q + per_y3
    cdef double sigma = SURFACE_TENSION * h * (16 + force.q) / asymmetry
    cdef double log_sigma_x = log_h_x + 3 * (per_x3 / x - per_y3 / y) / asymmetry
    cdef double beta = COULOMB * cbrt(sigma * x * n) ** 2, static = beta * shape.value
    cdef double mu_h = t * log(u * (1 - u) * n / (at.n_q * A_0 * A_0 * sqrt(A_0)))
    cdef double moving = u * (1 - u) * n * h / A_0, translation = moving * (mu_h - t)
    return FiniteSize(
        g=static + translation,
        g_u=beta * shape.slope + (1 - 2 * u) * n * h * mu_h / A_0,
        g_n=(2.0 / 3 * static + moving * mu_h) / n,
        g_x=2.0 / 3 * static * (1 / x + log_sigma_x) + translation * log_h_x,
        g_t=(2.0 / 3 * static + translation) * log_h_t + moving * (mu_h / t - 2.5),
        radius=4.5 * sigma * u * (1 - u) / static,
    )
