from .hydro_baseline import *  # noqa: F403
