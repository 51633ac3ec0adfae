"""The hydrodynamics kernels, compiled for AVX2."""
include "hydro.pxi"
