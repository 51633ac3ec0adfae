"""Geometric multigrid for L phi = f, on one level or a stack of them, with any operator L. It knows no physics."""
