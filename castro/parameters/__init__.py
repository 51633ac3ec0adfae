"""Inputs files: their syntax, and the one declaration of every parameter."""
