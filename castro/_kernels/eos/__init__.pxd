"""What a user's compiled model may cimport."""
from castro._kernels.eos.model cimport *
