# Burning the cells of a tile with a compiled network and EOS. Several cells burn side by side, each with its
# own steps, so that the network and the EOS get whole vectors.

cdef enum:
    SLOTS = 16
    MAX_TILE_CELLS = 256

cdef double DIFFERENCE_STEP = 1e-6


cdef struct Burning:
    int first_auxiliary, first_species, temperature  # components of the state
    bint ideal
    double react_T_min, react_T_max, react_rho_min, react_rho_max
    double duration


cdef struct Furnace:  # one thread's view of a call
    const Mixture *mix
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


cdef inline Sample open_slot(const Furnace *f, Slot *slot, int64_t cell) noexcept nogil:
    cdef const double *u = f.state + cell
    cdef double volume = 1 / u[0]
    cdef int64_t i
    slot.cell, slot.energy, slot.temperature = cell, u[INTERNAL * f.stride] * volume, u[f.how.temperature * f.stride]
    for i in range(f.mix.n):
        slot.burn.start[i] = u[(f.how.first_species + i) * f.stride] * volume
    return Sample(u[0], slot.temperature, slot.burn.start, slot.burn.rates, NULL)


cdef inline void close_slot(const Furnace *f, const Slot *slot) noexcept nogil:
    cdef double *u = f.state + slot.cell
    cdef double *partial = u + f.how.first_species * f.stride
    cdef double heating = u[0] * weighted(f.mix.binding, slot.burn.change, f.mix.n), largest = 0
    cdef double heated = u[INTERNAL * f.stride] + heating
    cdef int64_t i
    for i in range(f.mix.n):
        partial[i * f.stride] = max(partial[i * f.stride] + u[0] * slot.burn.change[i], 0.0)
        largest = max(largest, fabs(slot.burn.change[i]))
    if not f.how.ideal and (heated != u[INTERNAL * f.stride] or 1 + largest > 1):
        u[(f.how.temperature + 2) * f.stride] = 0  # a Gamma_1 of zero asks for the EOS; see eos.pyx
    u[INTERNAL * f.stride], u[ENERGY * f.stride] = heated, u[ENERGY * f.stride] + heating
    u[f.how.temperature * f.stride] = slot.temperature
    f.released[slot.cell] += heating


cdef inline double energy_slope(Model eos, const Matter *m, double more_ions, double more_electrons) noexcept nogil:
    """de / d ln(1 / abar) or de / d ln Ye, at fixed temperature."""
    cdef Matter near = m[0]
    near.abar /= 1 + more_ions * DIFFERENCE_STEP
    near.zbar *= (1 + more_electrons * DIFFERENCE_STEP) / (1 + more_ions * DIFFERENCE_STEP)
    return (near.energy - m.energy) / DIFFERENCE_STEP if eos.evaluate(&near) else 0


cdef void couple_temperature(const Mixture *mix, Model eos, const Matter *m, double *jacobian) noexcept nogil:
    """A change of one fraction also changes the temperature, by what it releases less what the gas stores."""
    cdef double by_ions = energy_slope(eos, m, 1, 0) * m.abar, by_ye = 0, warming
    cdef int64_t n = mix.n, i, j
    if m.zbar > 0 and not mix.fixed_ye:
        by_ye = energy_slope(eos, m, 0, 1) * m.abar / m.zbar
    for j in range(n):
        warming = (mix.binding[j] - by_ions * mix.per_mass[j] - by_ye * mix.ye[j]) / (m.de_dt * m.temperature)
        for i in range(n):
            jacobian[n * i + j] += jacobian[n * n + i] * warming


cdef void evaluate_trials(const Furnace *f, Rates network, Model eos, Slot *slots, int count) noexcept nogil:
    """The rates at the temperature that goes with the energy released so far."""
    cdef Matter m[SLOTS]
    cdef Sample samples[SLOTS]
    cdef Status found[SLOTS]
    cdef Status covered[SLOTS]
    cdef double energy[SLOTS]
    cdef const Mixture *mix = f.mix
    cdef Burn *b
    cdef const double *u
    cdef int64_t s, i
    for s in range(count):
        b, u = &slots[s].burn, f.state + slots[s].cell
        for i in range(mix.n):
            b.fractions[i] = b.start[i] + b.trial[i]
        for i in range(f.how.first_species - f.how.first_auxiliary):
            m[s].auxiliaries[i] = u[(f.how.first_auxiliary + i) * f.stride] / u[0]
        m[s].density, m[s].temperature, m[s].wants_entropy = u[0], slots[s].temperature, False
        m[s].abar = 1 / weighted(mix.per_mass, b.fractions, mix.n)
        m[s].zbar = m[s].abar * weighted(mix.ye, b.fractions, mix.n)
        energy[s] = slots[s].energy + weighted(mix.binding, b.trial, mix.n)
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
                couple_temperature(mix, eos, m + s, b.matrix)


cdef int64_t list_cells(const Furnace *f, const Region *tile, int64_t *cells) noexcept nogil:
    """Those that may burn. Returns how many there are."""
    cdef const Burning *how = f.how
    cdef int64_t count = 0, j, k, cell
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                if (how.react_rho_min <= f.state[cell] <= how.react_rho_max and not (f.spared and f.spared[cell])
                        and how.react_T_min <= f.state[cell + how.temperature * f.stride] <= how.react_T_max):
                    cells[count], count = cell, count + 1
    return count


cdef int64_t burn_quiet_cells(const Furnace *f, Rates network, Slot *slots, int64_t *cells, int64_t count,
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
            if begin(f.mix, &slots[s].burn, slots[s].temperature, f.how.duration) == FINISHED:
                close_slot(f, slots + s)
            else:
                cells[left], first_steps[left], left = slots[s].cell, slots[s].burn.clock.step, left + 1
        first += filled
    return left


cdef int64_t burn_tile(Furnace f, Rates network, Model eos, const Region *tile, double *workspaces) noexcept nogil:
    """Returns how often rates were evaluated, or -1 less the offset of a cell that failed and is as it was."""
    cdef int64_t cells[MAX_TILE_CELLS]
    cdef double first_steps[MAX_TILE_CELLS]
    cdef Slot slots[SLOTS]
    cdef int64_t evaluations = list_cells(&f, tile, cells), filled = 0, s
    for s in range(SLOTS):
        slots[s].burn = burn_in(workspaces + s * workspace_size(f.mix.n), f.mix.n)
    f.scratch = workspaces + SLOTS * workspace_size(f.mix.n)
    cdef int64_t waiting = burn_quiet_cells(&f, network, slots, cells, evaluations, first_steps)
    while waiting or filled:
        while waiting and filled < SLOTS:
            waiting -= 1
            open_slot(&f, slots + filled, cells[waiting])
            slots[filled].progress = set_out(f.mix, &slots[filled].burn, f.how.duration, first_steps[waiting])
            filled += 1
        evaluate_trials(&f, network, eos, slots, filled)
        evaluations += filled
        for s in range(filled - 1, -1, -1):
            slots[s].progress = resume(f.mix, &slots[s].burn)
            if slots[s].progress == FAILED:
                return -1 - slots[s].cell
            if slots[s].progress == FINISHED:
                close_slot(&f, slots + s)
                filled -= 1
                slots[s], slots[filled] = slots[filled], slots[s]
    return evaluations
