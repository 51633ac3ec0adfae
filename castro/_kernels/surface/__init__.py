"""The entropy of a star's surface."""
