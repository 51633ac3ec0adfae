"""Equations of state (Almgren et al. 2010, section 3)."""
