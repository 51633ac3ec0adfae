from libc.stdint cimport int64_t


cdef struct Box:
    int64_t lo[3]
    int64_t hi[3]


cdef struct LabelledBox:
    Box box
    int64_t label[2]


cdef inline const Box *boxes_of(const int64_t[:, :, ::1] boxes) noexcept nogil:
    return <const Box *> &boxes[0, 0, 0]


cdef inline int64_t floor_divide(int64_t a, int64_t b) noexcept nogil:
    return a // b - (a % b < 0)


cdef inline bint overlap(const Box *a, const Box *b, Box *common) noexcept nogil:
    cdef int axis
    for axis in range(3):
        common.lo[axis], common.hi[axis] = max(a.lo[axis], b.lo[axis]), min(a.hi[axis], b.hi[axis])
        if common.lo[axis] >= common.hi[axis]:
            return False
    return True


cdef class BoxList:
    cdef LabelledBox *items
    cdef Py_ssize_t count, capacity

    cdef int append(self, Box box, int64_t first, int64_t second) except -1
    cdef void merge_neighbours(self) noexcept
    cdef boxes(self)
    cdef labels(self, int which)
