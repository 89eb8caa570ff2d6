"""What `speed.py` compares with, each on one core.

python benchmarks/peers.py floor|scikit-image FOLDER OUT
"""

import sys
from pathlib import Path

import numpy as np


def floor(folder: Path, out: Path) -> None:
    """Reading and decoding alone."""
    import cv2
    import tifffile

    for path in sorted(folder.iterdir()):
        print((tifffile.imread(path) if path.suffix == ".tif" else cv2.imread(str(path), 0)).shape)


def scikit_image(folder: Path, out: Path) -> None:
    """ImageJ's job: Otsu, drop specks, D, box counts of area and outline, and the mask as PNG."""
    from skimage import filters, io, measure, segmentation

    out.mkdir(parents=True)
    for path in sorted(folder.iterdir()):
        image = io.imread(path)
        labels = measure.label(image <= filters.threshold_otsu(image))
        kept = np.bincount(labels.ravel()) >= 4
        kept[0] = False
        mask = kept[labels]
        shapes = (mask, segmentation.find_boundaries(mask, mode="inner"))
        counts = [
            int(measure.block_reduce(shape, side, np.any).sum())
            for shape in shapes
            for side in range(2, 35, 2)
        ]
        print(path.name, mask.mean(), counts)
        io.imsave(out / f"{path.name}.png", mask.view(np.uint8) * 255, check_contrast=False)


if __name__ == "__main__":
    {"floor": floor, "scikit-image": scikit_image}[sys.argv[1]](*map(Path, sys.argv[2:]))
