"""Exact solutions of the test problems."""
