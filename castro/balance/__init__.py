"""Gas that is held at rest to round-off: the deviation method (Berberich et al. 2021)."""
