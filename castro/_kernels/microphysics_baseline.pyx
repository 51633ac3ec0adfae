"""The Helmholtz EOS and reaction rates, compiled for the baseline instruction set."""
include "helmholtz.pxi"
include "reactions.pxi"
