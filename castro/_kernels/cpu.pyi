def instruction_sets() -> list[str]:
    """The builds of the vector kernels that this processor can run, fastest first."""

def has_openmp() -> bool: ...
