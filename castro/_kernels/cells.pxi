# Passes over the cells of a state: settling them, and finding their signals, ranges and shocks.


cdef inline Span plane_span(const Region *tile, long component) noexcept nogil:
    return Span(tile.size[X], tile.size[Y], tile.stride[Y], 0, 0, component)


cdef Outcome settle_tile(const Scheme *scheme, Settling settling, const Region *tile, long component, double *state,
                         const double *previous, double *added, bint covered) noexcept nogil:
    """A covered cell's E - K holds the finer cells' motion, which is no heat, and its signals limit no step."""
    cdef Outcome outcome = Outcome(0, 0, -1)
    cdef unsigned subnormals = flush_subnormals()
    cdef long k
    settling.swept = settling.swept and not covered
    for k in range(3):
        settling.stride[k] *= tile.stride[k]
    for k in range(tile.size[Z]):
        settle_cells(scheme, &settling, plane_span(tile, component), row_start(tile, 0, k), state, previous, added,
                     &outcome)
    restore_subnormals(subnormals)
    if covered:
        outcome.signal = 0
    return outcome


def settle(Scheme scheme, const int64_t[:, ::1] tiles, double[:, ::1] state, double[:, ::1] previous,
           double[:, ::1] added, int threads, *, const double[::1] gas_constants, per_dx, bint rescue, swept_axes,
           Py_ssize_t first_covered):
    cdef Settling settling
    cdef Py_ssize_t n
    cdef double[:, ::1] outcomes = np.empty((tiles.shape[0], sizeof(Outcome) // sizeof(double)))
    cdef Outcome *outcome = <Outcome *> &outcomes[0, 0]
    cdef Outcome total = Outcome(0, 0, -1)
    settling.gas_constants, settling.per_dx, settling.rescue = &gas_constants[0], per_dx, rescue
    settling.swept, settling.stride = bool(swept_axes), [axis in swept_axes for axis in range(3)]
    settling.unfinished = 0 < len(swept_axes) < np.count_nonzero(per_dx)
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        outcome[n] = settle_tile(&scheme, settling, regions_of(tiles) + n, state.shape[1], &state[0, 0],
                                 &previous[0, 0], &added[0, 0], n >= first_covered)
    for n in range(tiles.shape[0]):
        total.signal, total.floored = max(total.signal, outcome[n].signal), total.floored or outcome[n].floored
        total.failed = outcome[n].failed if total.failed < 0 else total.failed
    return total.signal, bool(total.floored), total.failed


def signal_rate(Scheme scheme, const int64_t[:, ::1] tiles, const double[:, ::1] state, const double[::1] per_dx,
                int threads):
    rates = np.zeros(threads)
    cdef double[::1] rate = rates
    cdef const Region *tile
    cdef Py_ssize_t n, k
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[Z]):
            rate[thread_number()] = fastest_signal(&scheme, plane_span(tile, state.shape[1]),
                                                   &state[0, row_start(tile, 0, k)], &per_dx[0], rate[thread_number()])
    return max(rates.tolist())


def passive_ranges(int count, const int64_t[:, ::1] tiles, const double[:, ::1] state, double[:, ::1] kicks,
                   int threads):
    lows, highs = np.full((threads, count), np.inf), np.full((threads, count), -np.inf)
    cdef double[:, ::1] low = lows, high = highs
    cdef const double *kick = start_of(kicks)
    cdef const Region *tile
    cdef Py_ssize_t n, k, cell
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[Z]):
            cell = row_start(tile, 0, k)
            widen_ranges(count, plane_span(tile, state.shape[1]), &state[0, cell], kick + cell if kick else NULL,
                         &low[thread_number(), 0], &high[thread_number(), 0])
    return lows.min(axis=0), highs.max(axis=0)


cdef void flag_tile(const Scheme *scheme, const Region *tile, int dims, double threshold, const double *state,
                    long component, double *flags) noexcept nogil:
    cdef Surroundings around
    cdef long k
    for k in range(3):
        around.stride[k] = tile.stride[k] if k < dims else 0
    for k in range(tile.size[Z]):
        around.state = state + row_start(tile, 0, k)
        flag_shocks(scheme, &around, plane_span(tile, component), threshold, flags + row_start(tile, 0, k))


def find_cells_in_shocks(Scheme scheme, const int64_t[:, ::1] tiles, const double[:, ::1] state, double[::1] flags,
                         int dims, double threshold, int threads):
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        flag_tile(&scheme, regions_of(tiles) + n, dims, threshold, &state[0, 0], state.shape[1], &flags[0])
