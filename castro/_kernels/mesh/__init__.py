"""Boxes, regions, copies and exact sums."""
