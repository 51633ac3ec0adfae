"""Adaptive refinement with subcycling (Almgren et al. 2010, section 6). Nothing here knows any physics."""
