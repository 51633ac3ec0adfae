"""Keys of upstream Castro that this code does not have."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from ..errors import InputError, abridged, suggestion
from .inputs import Inputs
from .text import to_float


@dataclass(frozen=True)
class UpstreamKeys:
    harmless: str = ""  # patterns of keys that affect only upstream's logging, its checks or its use of the hardware
    switches: Mapping[str, tuple[str, float]] = field(default_factory=dict)  # a feature, and the value that is off


GENERAL_KEYS = UpstreamKeys(
    harmless="""
        amrex.* tiny_profiler.* fabarray.* DistributionMapping.* vismf.* mg.* particles.v
        amr.verbose amr.run_log amr.run_log_terse amr.probin_file amr.check_input amr.message_int amr.mffile_nstreams
        amr.precreateDirectories amr.prereadFAHeaders amr.loadbalance_* amr.compute_new_dt_on_regrid
        castro.verbose castro.job_name castro.print_update_diagnostics castro.print_fortran_warnings
        castro.show_center_of_mass castro.track_grid_losses castro.output_at_completion castro.use_retry
        castro.max_subcycles castro.retry_*
    """,
    switches={
        "castro.do_rotation": ("rotation", 0),
        "castro.do_radiation": ("radiation", 0),
        "castro.do_mhd": ("MHD", 0),
        "castro.diffuse_temp": ("thermal diffusion", 0),
        "castro.do_tracer_particles": ("tracer particles", 0),
        "castro.time_integration_method": ("spectral deferred corrections (SDC)", 0),
        "castro.source_term_predictor": ("the source term predictor", 0),
        "castro.moving_center": ("a moving centre", 0),
    },
)
FAMILIES = {
    "radiation.*": "radiation",
    "radsolve.*": "radiation",
    "castro.mhd_*": "MHD",
    "castro.rot*": "rotation",
    "castro.sdc_*": "spectral deferred corrections (SDC)",
    "diffusion.*": "thermal diffusion",
    "particles.*": "tracer particles",
}


def _is_off(token: str, off: float) -> bool:
    return (0 if token.lower() in ("f", "false") else to_float(token)) == off


def review_unread(inputs: Inputs, strict: bool, known: Iterable[UpstreamKeys]) -> list[str]:
    """Refuse the keys that nothing has read, except those that make no difference. Returns notices."""
    ignored, notices, harmless = [], [], []
    switches: dict[str, tuple[str, float]] = {}
    for keys in (GENERAL_KEYS, *known):
        harmless += keys.harmless.split()
        switches |= keys.switches
    for key in inputs.unread():
        switch = next((found for pattern, found in switches.items() if fnmatchcase(key, pattern)), None)
        family = next((found for pattern, found in FAMILIES.items() if fnmatchcase(key, pattern)), None)
        tokens = inputs.defined[key].tokens
        if any(fnmatchcase(key, pattern) for pattern in harmless) or (switch and _is_off(" ".join(tokens), switch[1])):
            ignored.append(key)
        elif switch or family:
            feature = switch[0] if switch else family
            raise InputError(
                f"{key} = {abridged(' '.join(tokens))} asks for {feature}, which castro does not have.", key
            )
        elif not inputs.used_as_symbol(key):
            unknown = f"unknown parameter {abridged(key)}.{suggestion(key, inputs.values)}"
            if strict:
                raise InputError(unknown, key)
            notices.append(f"{inputs.origin(key)}: {unknown}")
    if ignored:
        notices.append(f"these keys of upstream Castro make no difference here: {', '.join(ignored)}")
    return notices
