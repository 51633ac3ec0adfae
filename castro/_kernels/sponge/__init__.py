"""The sponge's damping."""
