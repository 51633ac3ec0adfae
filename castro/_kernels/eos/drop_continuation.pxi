# Finding nuclei. Newton's method needs a close guess, so their branch is followed from one state where a guess is easy.

cdef double SEED_DENSITY = 1e-3, SEED_TEMPERATURE = 1
cdef double COOL = 0.1, BELOW_TRANSITION = 0.03  # an isotherm and an isochore along which nuclei last
cdef double LEAST_FRACTION = 1e-12  # of the mass; with less in nuclei, the branch has ended
cdef double LEAST_CONTRAST = 1.2  # of density with the vapour; the equations also admit "nuclei" of the vapour itself
cdef double SHORTEST_STEP = 0.002


cdef inline double heavy_fraction(const Conditions *at, const Mixture *m) noexcept nogil:
    return m.u * inner_density(m) / at.n


cdef bint find_seed(const Interaction *force, const Conditions *at, Mixture *m) noexcept nogil:
    """Nuclei a little below saturation hold all the protons. The vapour has any neutrons that are left over."""
    cdef double x = max(at.ye, 0.3), n = 0.145, u = at.n * at.ye / (x * n)
    m.has_nuclei, m.unknowns[FILLING] = True, log(u / (1 - u))
    m.unknowns[INSIDE], m.unknowns[INSIDE + 1] = free_t_eta(at, (1 - x) * n), free_t_eta(at, x * n)
    m.inside = bulk_nucleons(force, at, m.unknowns + INSIDE)
    m.unknowns[OUTSIDE] = free_t_eta(at, at.n - u * n) if at.ye < 0.295 else min(m.inside.mu_n, -6)
    m.unknowns[OUTSIDE + 1] = min(m.inside.mu_p, -10)
    return equilibrate(force, at, m)


cdef bint stays_on_branch(const Interaction *force, const Conditions *at, Mixture *m,
                          double last_density) noexcept nogil:
    """Equilibrate, and refuse a jump in the nuclei's density from what it last was."""
    return (equilibrate(force, at, m) and fabs(inner_density(m) / last_density - 1) < 0.1
            and inner_density(m) > LEAST_CONTRAST * (m.vapour.neutrons + m.vapour.protons))


cdef bint follow(const Interaction *force, Conditions *at, Mixture *m, double n, double t) noexcept nogil:
    """Move nuclei and their conditions to another density and temperature. Returns False if the branch ends first."""
    cdef double step = INFINITY, compression, heating, distance, share
    cdef Conditions ahead
    cdef Mixture trial
    while at.n != n or at.t != t:
        compression, heating = log(n / at.n), log(t / at.t)
        distance = fabs(compression) + 3 * fabs(heating)
        step = min(step, distance, 0.7 if at.n < 0.02 else 0.15)
        share = step / distance
        if step < distance:
            ahead = conditions(at.n * exp(share * compression), at.t * exp(share * heating), at.ye)
        else:
            ahead, share = conditions(n, t, at.ye), 1
        trial = m[0]
        trial.unknowns[FILLING] += share * compression
        if stays_on_branch(force, &ahead, &trial, inner_density(m)):
            at[0], m[0], step = ahead, trial, 2 * step
            if heavy_fraction(at, m) < LEAST_FRACTION:
                return False
        else:
            step /= 3
            if step < SHORTEST_STEP:
                return False
    return True


cdef bint find_nuclei(const Interaction *force, const Conditions *goal, Mixture *m) noexcept nogil:
    """From the seed. Near the transition nuclei can exist when warm but not when cold, so compression comes last."""
    cdef Conditions at = conditions(SEED_DENSITY, SEED_TEMPERATURE, goal.ye)
    cdef double n = min(goal.n, BELOW_TRANSITION), t = COOL if n < SEED_DENSITY else SEED_TEMPERATURE
    return (find_seed(force, &at, m) and follow(force, &at, m, at.n, t) and follow(force, &at, m, n, t)
            and follow(force, &at, m, n, goal.t) and follow(force, &at, m, goal.n, goal.t))
