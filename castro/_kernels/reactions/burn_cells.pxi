# Burning the cells of a tile with a compiled network and EOS. Several cells burn side by side, each with its
# own steps, so that the network and the EOS get whole vectors.

cdef enum:
    SLOTS = 16
    MAX_TILE_CELLS = 256

cdef double DIFFERENCE_STEP = 1e-6


cdef struct Burning:
    Components at
    bint ideal
    double react_T_min, react_T_max, react_rho_min, react_rho_max
    double duration


cdef struct BurnContext:  # one thread's view of a call
    const Nuclei *nuclei
    const Burning *how
    double *state
    int64_t stride
    const double *spared
    double *released
    double *scratch


cdef struct Slot:
    Burn burn
    int64_t cell
    Progress progress
    double energy, temperature


cdef inline Sample open_slot(const BurnContext *f, Slot *slot, int64_t cell) noexcept nogil:
    cdef const double *u = f.state + cell
    cdef double volume = 1 / u[0]
    cdef int64_t i
    slot.cell, slot.energy, slot.temperature = cell, u[INTERNAL * f.stride] * volume, u[f.how.at.temperature * f.stride]
    for i in range(f.nuclei.n):
        slot.burn.start[i] = u[(f.how.at.first_species + i) * f.stride] * volume
    return Sample(u[0], slot.temperature, slot.burn.start, slot.burn.rates, NULL)


cdef inline void close_slot(const BurnContext *f, const Slot *slot) noexcept nogil:
    """The paper's equations 13 and 14, or 21 and 22: rho E gains the binding energy of the change of rho X."""
    cdef double *u = f.state + slot.cell
    cdef double *partial = u + f.how.at.first_species * f.stride
    cdef double heating = u[0] * weighted(f.nuclei.binding, slot.burn.change, f.nuclei.n), largest = 0
    cdef double heated = u[INTERNAL * f.stride] + heating
    cdef int64_t i
    for i in range(f.nuclei.n):
        partial[i * f.stride] = max(partial[i * f.stride] + u[0] * slot.burn.change[i], 0.0)
        largest = max(largest, fabs(slot.burn.change[i]))
    if not f.how.ideal and (heated != u[INTERNAL * f.stride] or 1 + largest > 1):
        mark_for_eos(&f.how.at, u, f.stride)
    u[INTERNAL * f.stride], u[ENERGY * f.stride] = heated, u[ENERGY * f.stride] + heating
    u[f.how.at.temperature * f.stride] = slot.temperature
    f.released[slot.cell] += heating


cdef inline double energy_slope(Model eos, const Matter *m, double more_ions, double more_electrons) noexcept nogil:
    """de / d ln(1 / abar) or de / d ln Ye, at fixed temperature."""
    cdef Matter near = m[0]
    near.abar /= 1 + more_ions * DIFFERENCE_STEP
    near.zbar *= (1 + more_electrons * DIFFERENCE_STEP) / (1 + more_ions * DIFFERENCE_STEP)
    return (near.energy - m.energy) / DIFFERENCE_STEP if eos.evaluate(&near) else 0


cdef void couple_temperature(const Nuclei *nuclei, Model eos, const Matter *m, double *jacobian) noexcept nogil:
    """A change of one fraction also changes the temperature, by what it releases less what the gas stores."""
    cdef double by_ions = energy_slope(eos, m, 1, 0) * m.abar, by_ye = 0, warming
    cdef int64_t n = nuclei.n, i, j
    if m.zbar > 0 and not nuclei.fixed_ye:
        by_ye = energy_slope(eos, m, 0, 1) * m.abar / m.zbar
    for j in range(n):
        warming = (nuclei.binding[j] - by_ions * nuclei.per_mass[j] - by_ye * nuclei.ye[j]) / (m.de_dt * m.temperature)
        for i in range(n):
            jacobian[n * i + j] += jacobian[n * n + i] * warming


cdef void evaluate_trials(const BurnContext *f, Rates network, Model eos, Slot *slots, int count) noexcept nogil:
    """The rates at the temperature that goes with the energy released so far."""
    cdef Matter m[SLOTS]
    cdef Sample samples[SLOTS]
    cdef Status found[SLOTS]
    cdef Status covered[SLOTS]
    cdef double energy[SLOTS]
    cdef const Nuclei *nuclei = f.nuclei
    cdef Burn *b
    cdef const double *u
    cdef int64_t s, i
    for s in range(count):
        b, u = &slots[s].burn, f.state + slots[s].cell
        for i in range(nuclei.n):
            b.fractions[i] = b.start[i] + b.trial[i]
        for i in range(f.how.at.first_species - f.how.at.first_auxiliary):
            m[s].auxiliaries[i] = u[(f.how.at.first_auxiliary + i) * f.stride] / u[0]
        m[s].density, m[s].temperature, m[s].wants_entropy = u[0], slots[s].temperature, False
        m[s].abar = 1 / weighted(nuclei.per_mass, b.fractions, nuclei.n)
        m[s].zbar = m[s].abar * weighted(nuclei.ye, b.fractions, nuclei.n)
        energy[s] = slots[s].energy + weighted(nuclei.binding, b.trial, nuclei.n)
    solve_many(eos, m, count, DENSITY_ENERGY, energy, 0, found)
    # One more Newton step follows: near equilibrium, the inversion's tolerance would be noise in the rates.
    solve_many(eos, m, count, DENSITY_TEMPERATURE, energy, 0, covered)
    for s in range(count):
        b = &slots[s].burn
        if covered[s] == OUT_OF_RANGE or found[s] == OUT_OF_RANGE:
            found[s] = OUT_OF_RANGE
        else:
            slots[s].temperature = m[s].temperature + (found[s] == SOLVED) * (energy[s] - m[s].energy) / m[s].de_dt
        samples[s] = Sample(m[s].density, slots[s].temperature, b.fractions, b.rates, NULL)
        if slots[s].progress == WANTS_JACOBIAN:
            samples[s].jacobian = b.matrix
    network.evaluate(samples, count, f.scratch)
    for s in range(count):
        b = &slots[s].burn
        if found[s] == OUT_OF_RANGE:
            b.rates[0] = NAN
        elif slots[s].progress == WANTS_JACOBIAN:
            b.clock.heat = m[s].de_dt * m[s].temperature
            if found[s] == SOLVED:
                couple_temperature(nuclei, eos, m + s, b.matrix)


cdef int64_t list_cells(const BurnContext *f, const Region *tile, int64_t *cells) noexcept nogil:
    """Those that may burn. Returns how many there are."""
    cdef const Burning *how = f.how
    cdef int64_t count = 0, j, k, cell
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                if (how.react_rho_min <= f.state[cell] <= how.react_rho_max and not (f.spared and f.spared[cell])
                        and how.react_T_min <= f.state[cell + how.at.temperature * f.stride] <= how.react_T_max):
                    cells[count], count = cell, count + 1
    return count


cdef int64_t burn_quiet_cells(const BurnContext *f, Rates network, Slot *slots, int64_t *cells, int64_t count,
                              double *first_steps) noexcept nogil:
    """Finish the cells that barely react. The rest stay listed, with their first steps; returns their number."""
    cdef Sample samples[SLOTS]
    cdef int64_t first = 0, left = 0, filled, s
    while first < count:
        filled = min(count - first, SLOTS)
        for s in range(filled):
            samples[s] = open_slot(f, slots + s, cells[first + s])
        network.evaluate(samples, filled, f.scratch)
        for s in range(filled):
            if begin(f.nuclei, &slots[s].burn, slots[s].temperature, f.how.duration) == FINISHED:
                close_slot(f, slots + s)
            else:
                cells[left], first_steps[left], left = slots[s].cell, slots[s].burn.clock.step, left + 1
        first += filled
    return left


cdef int64_t burn_tile(BurnContext f, Rates network, Model eos, const Region *tile, double *workspaces) noexcept nogil:
    """Returns how often rates were evaluated, or -1 less the offset of a cell that failed and is as it was."""
    cdef int64_t cells[MAX_TILE_CELLS]
    cdef double first_steps[MAX_TILE_CELLS]
    cdef Slot slots[SLOTS]
    cdef int64_t evaluations = list_cells(&f, tile, cells), filled = 0, s
    for s in range(SLOTS):
        slots[s].burn = burn_in(workspaces + s * workspace_size(f.nuclei.n), f.nuclei.n)
    f.scratch = workspaces + SLOTS * workspace_size(f.nuclei.n)
    cdef int64_t waiting = burn_quiet_cells(&f, network, slots, cells, evaluations, first_steps)
    while waiting or filled:
        while waiting and filled < SLOTS:
            waiting -= 1
            open_slot(&f, slots + filled, cells[waiting])
            slots[filled].progress = set_out(f.nuclei, &slots[filled].burn, f.how.duration, first_steps[waiting])
            filled += 1
        evaluate_trials(&f, network, eos, slots, filled)
        evaluations += filled
        for s in range(filled - 1, -1, -1):
            slots[s].progress = resume(f.nuclei, &slots[s].burn)
            if slots[s].progress == FAILED:
                return -1 - slots[s].cell
            if slots[s].progress == FINISHED:
                close_slot(&f, slots + s)
                filled -= 1
                slots[s], slots[filled] = slots[filled], slots[s]
    return evaluations
