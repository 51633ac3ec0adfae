"""Nuclear burning (Almgren et al. 2010, section 3), split from the hydrodynamics as in steps 1 and 4."""
