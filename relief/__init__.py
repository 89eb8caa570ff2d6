"""Residual fatigue life from micrographs of deformation relief.

The names in `__all__` are the public interface. Other modules are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from relief._version import __version__
from relief.errors import DataError, InputError, OutputError, ReliefError, SettingsError

if TYPE_CHECKING:
    from relief.api.image import measure_array, measure_image
    from relief.api.life import estimate_life
    from relief.api.study import analyze
    from relief.batch.calibrating import calibrate
    from relief.batch.masks.teaching import teach
    from relief.batch.masks.validation import validate
    from relief.batch.reconstruction import reconstruct
    from relief.io.heights import HeightMap
    from relief.library import load_model, load_recipe
    from relief.life.models.model import LifeModel
    from relief.life.records import Estimate, Verdict
    from relief.micrograph.records import Measurement
    from relief.recipe import Recipe
    from relief.results import ImageResult, SensorResult, Study, SurfaceResult

__all__ = [
    "DataError",
    "Estimate",
    "HeightMap",
    "ImageResult",
    "InputError",
    "LifeModel",
    "Measurement",
    "OutputError",
    "Recipe",
    "ReliefError",
    "SensorResult",
    "SettingsError",
    "Study",
    "SurfaceResult",
    "Verdict",
    "__version__",
    "analyze",
    "calibrate",
    "estimate_life",
    "load_model",
    "load_recipe",
    "measure_array",
    "measure_image",
    "reconstruct",
    "teach",
    "validate",
]

# Imported on first use, so that `relief --help` need not wait for NumPy.
_HOMES = {
    "api.image": ("measure_array", "measure_image"),
    "api.life": ("estimate_life",),
    "api.study": ("analyze",),
    "batch.calibrating": ("calibrate",),
    "batch.masks.teaching": ("teach",),
    "batch.masks.validation": ("validate",),
    "batch.reconstruction": ("reconstruct",),
    "io.heights": ("HeightMap",),
    "library": ("load_model", "load_recipe"),
    "life.models.model": ("LifeModel",),
    "life.records": ("Estimate", "Verdict"),
    "micrograph.records": ("Measurement",),
    "recipe": ("Recipe",),
    "results": ("ImageResult", "SensorResult", "Study", "SurfaceResult"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"relief.{home}"), name)
    raise AttributeError(f"module 'relief' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
