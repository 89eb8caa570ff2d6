"""Supporting fatigue statistics. The names in `__all__` are public; the modules are internal."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from relief.stats.composites.curves import CompositeFatigue, StaticStrength
    from relief.stats.composites.kachanov import kachanov_damage
    from relief.stats.composites.lef import load_enhancement
    from relief.stats.composites.sendeckyj import fit_sendeckyj, modal_shape
    from relief.stats.composites.sendeckyj_threshold import composite_threshold
    from relief.stats.composites.strength import fit_static_strength, residual_strength
    from relief.stats.cracks.clusters import compare_clusters
    from relief.stats.cracks.fleet import scale_to_fleet
    from relief.stats.cracks.growth import ParisGrowth, PowerGrowth
    from relief.stats.cracks.initial_flaws import equivalent_initial_flaws
    from relief.stats.cracks.ligament import RivetRow
    from relief.stats.cracks.msd import rivet_row_life
    from relief.stats.cracks.msd_published import exponential_link_up
    from relief.stats.cracks.pod import fit_pod
    from relief.stats.cracks.pod_curve import PodCurve
    from relief.stats.cracks.pod_inverse import missed_cracks, missed_cracks_from_density
    from relief.stats.cracks.start import NormalStart, WeibullStart
    from relief.stats.lives.demonstrate import demonstrate_life
    from relief.stats.lives.distributions import fit_life
    from relief.stats.lives.sample import sample_intervals, summary_intervals
    from relief.stats.lives.sn import fit_sn
    from relief.stats.lives.weakest import weakest_link
    from relief.stats.loads.blocks import block_life
    from relief.stats.loads.cycle_counting import count_rainflow
    from relief.stats.loads.miner import miner_sum, oding_stress
    from relief.stats.loads.secondary_curves import StepnovCurve, secondary_curve
    from relief.stats.loads.spectrum import flight_spectrum

__all__ = [
    "CompositeFatigue",
    "NormalStart",
    "ParisGrowth",
    "PodCurve",
    "PowerGrowth",
    "RivetRow",
    "StaticStrength",
    "StepnovCurve",
    "WeibullStart",
    "block_life",
    "compare_clusters",
    "composite_threshold",
    "count_rainflow",
    "demonstrate_life",
    "equivalent_initial_flaws",
    "exponential_link_up",
    "fit_life",
    "fit_pod",
    "fit_sendeckyj",
    "fit_sn",
    "fit_static_strength",
    "flight_spectrum",
    "kachanov_damage",
    "load_enhancement",
    "miner_sum",
    "missed_cracks",
    "missed_cracks_from_density",
    "modal_shape",
    "oding_stress",
    "residual_strength",
    "rivet_row_life",
    "sample_intervals",
    "scale_to_fleet",
    "secondary_curve",
    "summary_intervals",
    "weakest_link",
]
# Imported on first use, since all of SciPy takes a second to load.
_HOMES = {
    "composites.curves": (
        "CompositeFatigue",
        "StaticStrength",
    ),
    "composites.kachanov": ("kachanov_damage",),
    "composites.lef": ("load_enhancement",),
    "composites.sendeckyj": (
        "fit_sendeckyj",
        "modal_shape",
    ),
    "composites.sendeckyj_threshold": ("composite_threshold",),
    "composites.strength": (
        "fit_static_strength",
        "residual_strength",
    ),
    "cracks.clusters": ("compare_clusters",),
    "cracks.fleet": ("scale_to_fleet",),
    "cracks.growth": (
        "ParisGrowth",
        "PowerGrowth",
    ),
    "cracks.initial_flaws": ("equivalent_initial_flaws",),
    "cracks.ligament": ("RivetRow",),
    "cracks.msd": ("rivet_row_life",),
    "cracks.msd_published": ("exponential_link_up",),
    "cracks.pod": ("fit_pod",),
    "cracks.pod_curve": ("PodCurve",),
    "cracks.pod_inverse": (
        "missed_cracks",
        "missed_cracks_from_density",
    ),
    "cracks.start": (
        "NormalStart",
        "WeibullStart",
    ),
    "lives.demonstrate": ("demonstrate_life",),
    "lives.distributions": ("fit_life",),
    "lives.sample": (
        "sample_intervals",
        "summary_intervals",
    ),
    "lives.sn": ("fit_sn",),
    "lives.weakest": ("weakest_link",),
    "loads.blocks": ("block_life",),
    "loads.cycle_counting": ("count_rainflow",),
    "loads.miner": (
        "miner_sum",
        "oding_stress",
    ),
    "loads.secondary_curves": (
        "StepnovCurve",
        "secondary_curve",
    ),
    "loads.spectrum": ("flight_spectrum",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
