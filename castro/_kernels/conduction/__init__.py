"""The coefficients and the stencil of thermal conduction."""
