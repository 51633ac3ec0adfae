"""Plotfiles, checkpoints and logs."""
