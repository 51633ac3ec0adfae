"""The surface of a star, where the grid cannot resolve the fall of the pressure."""
