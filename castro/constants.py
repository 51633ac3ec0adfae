"""Physical constants in CGS, at the values that upstream Castro uses so that results can be compared."""

ATOMIC_MASS_UNIT = 1.6605390666e-24
BOLTZMANN = 1.3806488e-16
GRAVITATIONAL_CONSTANT = 6.67428e-8
MEV = 1.602176565e-6
PLANCK = 6.62606957e-27
SOLAR_MASS = 1.9884e33
