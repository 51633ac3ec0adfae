# The equilibrium of nuclei with their vapour, or of the vapour alone, by Newton's method from a nearby state.
#
# The baryons' free energy is F = u F_inside + G + (1 - u) F_vapour. The fraction u of space that nuclei fill is an
# unknown: to eliminate it takes a subtraction that loses every digit when nuclei are scarce.

cdef enum:  # the unknowns
    OUTSIDE = 0  # T eta of the vapour's neutrons, then of its protons
    FILLING = 2  # ln(u / (1 - u))
    INSIDE = 3  # T eta of the neutrons in nuclei, then of the protons
    UNKNOWNS = 5
    EVERY_UNKNOWN = -1

cdef enum:
    MAX_ITERATIONS = 40
    MAX_HALVINGS = 12

cdef double TOLERANCE = 1e-8  # on the residuals. F is stationary, so its error is of the order of their square.
cdef double DIFFERENCE_STEP = 1e-7
cdef double LONGEST_STEP = 2  # of the unknowns that describe nuclei


cdef struct Mixture:
    bint has_nuclei
    double unknowns[UNKNOWNS]
    double residuals[UNKNOWNS]
    double u, neutrons, protons
    Vapour vapour
    Nucleons inside
    WithSlope shape
    FiniteSize size


cdef inline double inner_density(const Mixture *m) noexcept nogil:
    return m.inside.neutrons + m.inside.protons


cdef void update(const Interaction *force, const Conditions *at, Mixture *m, int changed) noexcept nogil:
    """Find the residuals after a change to one unknown, or to all."""
    cdef double n, x
    if changed < FILLING:
        m.vapour = vapour_of(force, at, m.unknowns + OUTSIDE)
    m.neutrons, m.protons = m.vapour.neutrons, m.vapour.protons
    if m.has_nuclei:
        if changed == EVERY_UNKNOWN or changed == FILLING:
            m.u = 1 / (1 + exp(-m.unknowns[FILLING]))
            m.shape = shape_function(m.u)
        if changed == EVERY_UNKNOWN or changed >= INSIDE:
            m.inside = bulk_nucleons(force, at, m.unknowns + INSIDE)
        if changed == EVERY_UNKNOWN or changed >= FILLING:
            m.size = finite_size(force, at, m.u, m.shape, &m.inside)
        m.neutrons = m.u * m.inside.neutrons + (1 - m.u) * m.neutrons
        m.protons = m.u * m.inside.protons + (1 - m.u) * m.protons
        n = inner_density(m)
        x = m.inside.protons / n
        m.residuals[2] = (m.inside.pressure - m.vapour.pressure - m.size.g_u) / n + m.size.g_n / m.u
        m.residuals[3] = m.inside.mu_n - m.vapour.nucleons.mu_n + (m.size.g_n - x * m.size.g_x / n) / m.u
        m.residuals[4] = m.inside.mu_p - m.vapour.nucleons.mu_p + (m.size.g_n + (1 - x) * m.size.g_x / n) / m.u
    m.residuals[0] = log(m.neutrons / (at.n * (1 - at.ye)))
    m.residuals[1] = log(m.protons / (at.n * at.ye))


cdef inline int count_unknowns(const Mixture *m) noexcept nogil:
    return UNKNOWNS if m.has_nuclei else FILLING


cdef double misfit(const Mixture *m) noexcept nogil:
    """The sum of the residuals' squares. It is not finite for a state that cannot exist."""
    cdef double total = 0
    cdef int i
    for i in range(count_unknowns(m)):
        total += m.residuals[i] ** 2
    return total if m.vapour.w > 0 and m.u < 0.9999 else INFINITY


cdef void solve_linear(double[UNKNOWNS][UNKNOWNS] matrix, double *x, int size) noexcept nogil:
    """Gaussian elimination with partial pivoting. `x` holds the right-hand side on entry."""
    cdef int i, j, k, pivot
    cdef double factor
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if fabs(matrix[i][k]) > fabs(matrix[pivot][k]):
                pivot = i
        x[k], x[pivot] = x[pivot], x[k]
        for j in range(k, size):
            matrix[k][j], matrix[pivot][j] = matrix[pivot][j], matrix[k][j]
        for i in range(k + 1, size):
            factor = matrix[i][k] / matrix[k][k]
            x[i] -= factor * x[k]
            for j in range(k + 1, size):
                matrix[i][j] -= factor * matrix[k][j]
    for k in reversed(range(size)):
        for j in range(k + 1, size):
            x[k] -= matrix[k][j] * x[j]
        x[k] /= matrix[k][k]


cdef void newton_step(const Interaction *force, const Conditions *at, const Mixture *m, double *step) noexcept nogil:
    cdef double jacobian[UNKNOWNS][UNKNOWNS]
    cdef Mixture moved
    cdef double change
    cdef int i, j, size = count_unknowns(m)
    for j in range(size):
        moved, step[j] = m[0], -m.residuals[j]
        change = DIFFERENCE_STEP * (1 if j == FILLING else max(at.t, m.unknowns[j]))
        moved.unknowns[j] += change
        update(force, at, &moved, j)
        for i in range(size):
            jacobian[i][j] = (moved.residuals[i] - m.residuals[i]) / change
        jacobian[j][j] *= 1 + 1e-9  # or it would be singular in a gas of alphas alone
    solve_linear(jacobian, step, size)


cdef bint equilibrate(const Interaction *force, const Conditions *at, Mixture *m) noexcept nogil:
    """From the unknowns that `m` holds. Each step is halved until the misfit falls. Returns whether it converged."""
    cdef double start[UNKNOWNS]
    cdef double step[UNKNOWNS]
    cdef double before, share
    cdef int i, _iteration, _halving
    update(force, at, m, EVERY_UNKNOWN)
    for _iteration in range(MAX_ITERATIONS):
        before = misfit(m)
        if before < TOLERANCE ** 2 or not isfinite(before):
            return isfinite(before)
        newton_step(force, at, m, step)
        start, share = m.unknowns, 1
        for i in range(FILLING, count_unknowns(m)):
            share = min(share, LONGEST_STEP / fabs(step[i]))
        for _halving in range(MAX_HALVINGS):
            for i in range(count_unknowns(m)):
                m.unknowns[i] = start[i] + share * step[i]
            update(force, at, m, EVERY_UNKNOWN)
            if misfit(m) < before:
                break
            share /= 2
        else:
            return False
    return False


cdef inline double free_t_eta(const Conditions *at, double density) noexcept nogil:
    """T eta of free nucleons of one kind. It is right in the classical and the degenerate limits, and near between."""
    cdef double y = density / (at.states * sqrt(M_PI) / 2), fermi_energy = KAPPA * cbrt(3 * M_PI ** 2 * density) ** 2
    return at.t * log(y / (1 + y)) + fermi_energy * y / (0.5 + y)


cdef bint find_uniform(const Interaction *force, const Conditions *at, Mixture *m) noexcept nogil:
    """Matter without nuclei. It starts as free nucleons, less enough of them that the alphas they imply can exist."""
    cdef double most_alphas = min(at.n * min(at.ye, 1 - at.ye) / 4, 0.5 / ALPHA_VOLUME), excess
    cdef Nucleons gas
    cdef int _
    m.has_nuclei, m.u = False, 0
    m.unknowns[0], m.unknowns[1] = free_t_eta(at, at.n * (1 - at.ye)), free_t_eta(at, at.n * at.ye)
    for _ in range(MAX_ITERATIONS):
        gas = bulk_nucleons(force, at, m.unknowns + OUTSIDE)
        excess = alpha_potential(force, &gas) - at.t * log(most_alphas / (8 * at.n_q))
        if excess < 0.1 * at.t:
            break
        if at.ye >= 0.5:
            m.unknowns[0] -= excess / (4 if at.ye == 0.5 else 2)
        if at.ye <= 0.5:
            m.unknowns[1] -= excess / (4 if at.ye == 0.5 else 2)
    return equilibrate(force, at, m)
