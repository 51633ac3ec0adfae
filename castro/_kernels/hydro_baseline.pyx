"""The hydrodynamics kernels, compiled for the baseline instruction set."""
include "hydro.pxi"
