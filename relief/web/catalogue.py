"""Finds sensors and images by ids that fit in a URL whatever their names hold."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

from flask import abort

from relief.batch.live.preview import Snapshot
from relief.results import ImageResult, SensorResult

STRAYS = "strays"  # the id of the unreadable files that belong to no sensor


@lru_cache(1 << 16)
def id_of(name: str) -> str:
    """The same in every run, so that a reloaded page finds its place."""
    return hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:20]


@dataclass(frozen=True)
class Group:
    """A line of the page's list, with its images in the order of inspection."""

    name: str
    images: tuple[ImageResult, ...]
    sensor: SensorResult | None = None


class Catalogue:
    """`groups` come worst first."""

    def __init__(self, now: Snapshot) -> None:
        self.now = now
        self.groups = {id_of(one.name): Group(one.name, one.images, one) for one in now.study.sensors}
        names = {sensor.name for sensor in now.study.sensors}
        if strays := tuple(image for image in now.study.images if image.sensor not in names):
            self.groups[STRAYS] = Group("Other files", strays)
        self._images = {id_of(image.file): image for image in now.study.images}
        self._files = {id_of(result.file): result.file for result in now.study.files}

    def group(self, key: str) -> Group:
        return self.groups.get(key) or abort(404, "This sensor is no longer in the study.")

    def sensor(self, key: str) -> SensorResult:
        return self.group(key).sensor or abort(404, "These files belong to no sensor. Move them to one.")

    def file(self, key: str) -> str:
        """The path of a micrograph or a height map."""
        return self._files.get(key) or abort(404, "This file is no longer in the study.")

    def image(self, key: str) -> ImageResult:
        return self._images.get(key) or abort(404, "This image is no longer in the study.")
