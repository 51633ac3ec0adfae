"""The Godunov step."""
