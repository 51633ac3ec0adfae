"""The equations of hydrodynamics on one level (Almgren et al. 2010, sections 2 and 5)."""
