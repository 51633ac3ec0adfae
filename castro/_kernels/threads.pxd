"""The OpenMP thread number, also for a compiler without OpenMP."""

cdef extern from * nogil:
    """
    #ifdef _OPENMP
    #include <omp.h>
    #define thread_number omp_get_thread_num
    #else
    #define thread_number() 0
    #endif
    """
    int thread_number()
