"""Supporting fatigue statistics. The names in `__all__` are public; the modules are internal."""

from relief.stats.blocks import block_life
from relief.stats.clusters import compare_clusters
from relief.stats.composite import CompositeFatigue, StaticStrength
from relief.stats.composite_strength import fit_static_strength, residual_strength
from relief.stats.crack_growth import ParisGrowth, PowerGrowth
from relief.stats.crack_start import NormalStart, WeibullStart
from relief.stats.cycle_counting import count_rainflow
from relief.stats.demonstrate import demonstrate_life
from relief.stats.distributions import fit_life
from relief.stats.fleet import scale_to_fleet
from relief.stats.initial_flaws import equivalent_initial_flaws
from relief.stats.kachanov import kachanov_damage
from relief.stats.lef import load_enhancement
from relief.stats.ligament import RivetRow
from relief.stats.miner import miner_sum, oding_stress
from relief.stats.msd import rivet_row_life
from relief.stats.msd_published import exponential_link_up
from relief.stats.pod import fit_pod
from relief.stats.pod_curve import PodCurve
from relief.stats.pod_inverse import missed_cracks, missed_cracks_from_density
from relief.stats.sample import sample_intervals, summary_intervals
from relief.stats.secondary_curves import StepnovCurve, secondary_curve
from relief.stats.sendeckyj import fit_sendeckyj, modal_shape
from relief.stats.sendeckyj_threshold import composite_threshold
from relief.stats.sn import fit_sn
from relief.stats.spectrum import flight_spectrum
from relief.stats.weakest import weakest_link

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
