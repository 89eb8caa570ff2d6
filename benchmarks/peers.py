"""What `speed.py` compares with, on one core.

python benchmarks/peers.py FOLDER OUT
"""

import sys
from pathlib import Path

import numpy as np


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
    scikit_image(*map(Path, sys.argv[1:]))
