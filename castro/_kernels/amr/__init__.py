"""Clustering, interpolation, averaging and refluxing."""
