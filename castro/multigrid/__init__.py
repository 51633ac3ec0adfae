"""Geometric multigrid for L phi = f, on one level or a stack of them. Nothing here knows any physics."""
