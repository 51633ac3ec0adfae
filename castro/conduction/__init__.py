"""Thermal conduction: rho e and rho E gain div(k grad T)."""
