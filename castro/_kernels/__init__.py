"""Compiled loops over boxes. They know arrays and tables of regions, and none of the classes above."""
