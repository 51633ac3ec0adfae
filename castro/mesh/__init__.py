"""Boxes, their data and their distribution over ranks. Nothing here knows any physics."""
