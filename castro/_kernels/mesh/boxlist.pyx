"""A growing list of boxes, each with two integer labels, for other kernels."""
from cpython.mem cimport PyMem_Free, PyMem_Realloc

import numpy as np


cdef inline bint absorb(Box *box, const Box *other) noexcept:
    """Extend `box` over `other` if together they make a box."""
    cdef int axis, along = -1
    for axis in range(3):
        if box.lo[axis] != other.lo[axis] or box.hi[axis] != other.hi[axis]:
            if along >= 0 or (box.hi[axis] != other.lo[axis] and box.lo[axis] != other.hi[axis]):
                return False
            along = axis
    if along >= 0:
        box.lo[along], box.hi[along] = min(box.lo[along], other.lo[along]), max(box.hi[along], other.hi[along])
    return True


cdef class BoxList:
    def __dealloc__(self):
        PyMem_Free(self.items)

    cdef int append(self, Box box, int64_t first, int64_t second) except -1:
        cdef void *larger
        if self.count == self.capacity:
            larger = PyMem_Realloc(self.items, (2 * self.count + 64) * sizeof(LabelledBox))
            if not larger:
                raise MemoryError
            self.items, self.capacity = <LabelledBox *> larger, 2 * self.count + 64
        self.items[self.count].box = box
        self.items[self.count].label[0], self.items[self.count].label[1] = first, second
        self.count += 1
        return 0

    cdef void merge_neighbours(self) noexcept:
        """This compares all pairs, so it is for the few pieces of one box."""
        cdef Py_ssize_t a = 0, b
        while a < self.count:
            for b in range(a + 1, self.count):
                if absorb(&self.items[a].box, &self.items[b].box):
                    self.count -= 1
                    self.items[b] = self.items[self.count]
                    break
            else:
                a += 1

    cdef boxes(self):
        result = np.empty((self.count, 2, 3), np.int64)
        cdef int64_t[:, :, ::1] view = result
        cdef Py_ssize_t n
        for n in range(self.count):
            (<Box *> &view[0, 0, 0])[n] = self.items[n].box
        return result

    cdef labels(self, int which):
        result = np.empty(self.count, np.int64)
        cdef int64_t[::1] view = result
        cdef Py_ssize_t n
        for n in range(self.count):
            view[n] = self.items[n].label[which]
        return result
