"""The parts of a simulation that join physics, mesh and files: set-up, stepping, output and restart."""
