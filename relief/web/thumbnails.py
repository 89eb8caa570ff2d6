"""Small pictures for lists of files."""

import cv2

from relief.io.images import Picture
from relief.micrograph.prepare.eight_bits import to_grey

LONG_SIDE_PX = 160


def thumbnail_jpeg(picture: Picture) -> bytes:
    grey = to_grey(picture.grey, picture.white)
    height, width = (max(round(side * LONG_SIDE_PX / max(grey.shape)), 1) for side in grey.shape)
    return cv2.imencode(".jpg", cv2.resize(grey, (width, height), interpolation=cv2.INTER_AREA))[1].tobytes()
