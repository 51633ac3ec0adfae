"""Gravity (Almgren et al. 2010, section 4)."""
