from .microphysics_baseline import *  # noqa: F403
