# One zone's burn, by the Rosenbrock method RODAS (Hairer & Wanner 1996): order 4, stiffly accurate.
#
# The unknowns are the changes of the mass fractions. The energy released is a fixed sum of them, so it
# needs no equation of its own. The integrator does not call the network: it leaves the point that it needs
# in `trial`, and resumes when the caller, compiled or NumPy, has put the rates there into `rates`.

cdef enum:
    STAGES = 6

cpdef enum Progress:
    WANTS_JACOBIAN  # the rates, the Jacobian at constant total energy, and `heat`
    WANTS_RATES
    FINISHED
    FAILED

cdef double NEGLIGIBLE = 5e-4  # of the tolerance; after an error this small, a step grows six times
cdef double FIRST_CHANGE = 0.01  # of a mass fraction, or of c_v T, in the first step
cdef double SAFETY = 0.9, MOST_SHRINKING = 0.1  # the next step is SAFETY error^(-1/4) of the last

# Stage i solves (1 / (DIAGONAL h) - J) k_i = f(y + sum POINTS[i][j] k_j) + sum COUPLINGS[i][j] k_j / h.
cdef double DIAGONAL = 0.25
cdef double[STAGES][STAGES - 1] POINTS = [
    [0, 0, 0, 0, 0],
    [1.544, 0, 0, 0, 0],
    [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1],
]
cdef double[STAGES][STAGES - 1] COUPLINGS = [
    [0, 0, 0, 0, 0],
    [-5.6688, 0, 0, 0, 0],
    [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
]


cdef struct Accuracy:
    double rtol_spec, atol_spec, rtol_enuc, atol_enuc
    int64_t ode_max_steps


cdef struct Nuclei:
    int64_t n
    const double *binding   # erg/g of each species
    const double *per_mass  # 1/A
    const double *ye        # Z/A
    bint fixed_ye           # all have the same Z/A
    double gas_constant     # k / m_u
    Accuracy accuracy


cdef struct Clock:
    double remaining, step
    double heat  # c_v T, the scale of errors in the energy
    int64_t stage, steps, rejected


cdef struct Burn:  # a view of one zone's workspace
    Clock *clock
    double *start
    double *change
    double *trial
    double *fractions  # start + trial, for the caller
    double *rates
    double *stages
    double *matrix  # the Jacobian, with a spare row; then the factors of 1 / (DIAGONAL step) less it
    int64_t *pivots


cpdef inline int64_t workspace_size(int64_t n) noexcept nogil:
    return sizeof(Clock) // 8 + (7 + STAGES + n) * n


cdef inline Burn burn_in(double *workspace, int64_t n) noexcept nogil:
    cdef double *start = workspace + sizeof(Clock) // 8
    return Burn(<Clock *> workspace, start, start + n, start + 2 * n, start + 3 * n, start + 4 * n,
                start + 5 * n, start + (5 + STAGES) * n, <int64_t *> (start + (6 + STAGES + n) * n))


cdef inline double weighted(const double *weights, const double *values, int64_t n) noexcept nogil:
    cdef double total = 0
    cdef int64_t i
    for i in range(n):
        total += weights[i] * values[i]
    return total


cdef void factorize(double *a, int64_t *pivots, int64_t n) noexcept nogil:
    """LU with partial pivoting. A singular matrix leaves infinities, which reject the step."""
    cdef int64_t i, j, k
    cdef double factor
    for k in range(n):
        pivots[k] = k
        for i in range(k + 1, n):
            if fabs(a[n * i + k]) > fabs(a[n * pivots[k] + k]):
                pivots[k] = i
        if pivots[k] != k:
            for j in range(n):
                a[n * k + j], a[n * pivots[k] + j] = a[n * pivots[k] + j], a[n * k + j]
        a[n * k + k] = 1 / a[n * k + k]
        for i in range(k + 1, n):
            factor = a[n * i + k] = a[n * i + k] * a[n * k + k]
            if factor:
                for j in range(k + 1, n):
                    a[n * i + j] -= factor * a[n * k + j]


cdef void substitute(const double *a, const int64_t *pivots, int64_t n, double *x) noexcept nogil:
    cdef int64_t i
    for i in range(n):
        x[i], x[pivots[i]] = x[pivots[i]], x[i]
    for i in range(n):
        x[i] -= weighted(a + n * i, x, i)
    for i in range(n - 1, -1, -1):
        x[i] = (x[i] - weighted(a + n * i + i + 1, x + i + 1, n - i - 1)) * a[n * i + i]


cdef inline double worse(double ratio, double error, double allowed) noexcept nogil:
    return error / allowed if error > ratio * allowed else ratio  # seldom needs the division


cdef inline double in_tolerances(const Nuclei *nuclei, const Burn *b, const double *error) noexcept nogil:
    """The largest error, of a mass fraction or of the energy, as a multiple of what is allowed."""
    cdef const Accuracy *a = &nuclei.accuracy
    cdef double worst = NEGLIGIBLE, size = fabs(weighted(nuclei.binding, error, nuclei.n))
    cdef int64_t i
    if not isfinite(size):
        return INFINITY
    worst = worse(worst, size, a.atol_enuc + a.rtol_enuc * b.clock.heat)
    for i in range(nuclei.n):
        worst = worse(worst, fabs(error[i]), a.atol_spec + a.rtol_spec * fabs(b.start[i] + b.change[i]))
    return worst


cdef inline void accept_trial(const Nuclei *nuclei, const Burn *b) noexcept nogil:
    """No fraction may be negative. What that adds, and any round-off, is taken from the largest gain."""
    cdef int64_t i, largest = 0
    cdef double total = 0
    for i in range(nuclei.n):
        b.change[i] = max(b.trial[i], -b.start[i])
        total += b.change[i]
        largest = i if b.change[i] > b.change[largest] else largest
    b.change[largest] = max(b.change[largest] - total, -b.start[largest])


cdef inline Progress set_out(const Nuclei *nuclei, const Burn *b, double duration, double step) noexcept nogil:
    cdef int64_t i
    b.clock[0] = Clock(remaining=duration, step=step, heat=0, stage=0, steps=0, rejected=False)
    for i in range(nuclei.n):
        b.change[i] = b.trial[i] = 0
    return WANTS_JACOBIAN


cdef inline Progress begin(const Nuclei *nuclei, const Burn *b, double temperature, double duration) noexcept nogil:
    """Given the start and its rates. A change that is itself within the tolerances needs no more than these."""
    cdef int64_t i
    b.clock.heat = nuclei.gas_constant * temperature * weighted(nuclei.per_mass, b.start, nuclei.n)  # of the ions
    for i in range(nuclei.n):
        b.change[i], b.trial[i] = 0, duration * b.rates[i]
    if in_tolerances(nuclei, b, b.trial) <= 1:
        accept_trial(nuclei, b)
        return FINISHED
    # An implicit step that is too long damps a runaway, and its error estimate with it. So start short.
    cdef double fastest = fabs(weighted(nuclei.binding, b.rates, nuclei.n)) / b.clock.heat
    for i in range(nuclei.n):
        fastest = max(fastest, fabs(b.rates[i]))
    return set_out(nuclei, b, duration, min(duration, FIRST_CHANGE / fastest))


cdef Progress end_step(const Nuclei *nuclei, const Burn *b, double error) noexcept nogil:
    cdef Clock *clock = b.clock
    cdef double growth = min(max(SAFETY / sqrt(sqrt(error)), MOST_SHRINKING), 1.0 if clock.rejected else INFINITY)
    if error <= 1:
        accept_trial(nuclei, b)
        clock.remaining -= clock.step
    memcpy(b.trial, b.change, 8 * nuclei.n)
    clock.step, clock.rejected = min(growth * clock.step, clock.remaining), error > 1
    clock.stage, clock.steps = 0, clock.steps + 1
    if clock.remaining == 0:
        return FINISHED
    return WANTS_JACOBIAN if clock.steps < nuclei.accuracy.ode_max_steps and clock.step > 1e-200 else FAILED


cdef Progress resume(const Nuclei *nuclei, const Burn *b) noexcept nogil:
    """Take one stage. Rates that are not finite, as where the EOS has no answer, reject the step."""
    cdef int64_t n = nuclei.n, stage = b.clock.stage, i, j
    cdef double *k = b.stages + stage * n
    cdef double per_step = 1 / b.clock.step, error
    if not isfinite(weighted(nuclei.per_mass, b.rates, n)):
        return end_step(nuclei, b, INFINITY) if stage else FAILED
    if stage == 0:
        for i in range(n * n):
            b.matrix[i] = -b.matrix[i]
        for i in range(n):
            b.matrix[n * i + i] += per_step / DIAGONAL
        factorize(b.matrix, b.pivots, n)
    for i in range(n):
        k[i] = b.rates[i]
        for j in range(stage):
            k[i] += COUPLINGS[stage][j] * per_step * b.stages[n * j + i]
    substitute(b.matrix, b.pivots, n, k)
    if stage == STAGES - 1:  # this last correction is the error of the embedded third-order method
        error = in_tolerances(nuclei, b, k)
        for i in range(n):
            b.trial[i] += k[i]
            error = max(error, -(b.start[i] + b.trial[i]) / nuclei.accuracy.atol_spec)
        return end_step(nuclei, b, error)
    b.clock.stage += 1
    for i in range(n):
        b.trial[i] = b.change[i]
        for j in range(stage + 1):
            b.trial[i] += POINTS[stage + 1][j] * b.stages[n * j + i]
    return WANTS_RATES
