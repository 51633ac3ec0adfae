"""The Helmholtz EOS and reaction rates, compiled for AVX2."""
include "helmholtz.pxi"
include "reactions.pxi"
