"""The hydrodynamics kernels, compiled for AVX-512."""
include "hydro.pxi"
