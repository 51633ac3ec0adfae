"""The Laplacian's smoother, and transfers between grids."""
