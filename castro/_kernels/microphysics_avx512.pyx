"""The Helmholtz EOS and reaction rates, compiled for AVX-512."""
include "helmholtz.pxi"
include "reactions.pxi"
