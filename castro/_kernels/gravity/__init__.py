"""Radial profiles, multipoles and gravity's source terms."""
