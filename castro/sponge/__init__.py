"""A sponge that damps the velocity of thin gas (Almgren et al. 2010, section 5.1)."""
