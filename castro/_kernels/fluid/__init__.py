"""Cleaning a state, and finding its signals and thermodynamics."""
