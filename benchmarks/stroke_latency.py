"""Times a stroke on a synthetic image of 20 megapixels: until its D is known, and until it is saved."""

import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

from relief.batch.live.review import Review
from relief.batch.options import build_options
from relief.edits import ImageEdit, Shape, Stroke
from relief.simulate.scene import Optics, render
from relief.simulate.surface import make_surface

FILE = "A_1000.bmp"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        tile = render(make_surface((1,), (456, 684)), 0.2, Optics()).image
        cv2.imwrite(str(Path(name) / FILE), np.tile(tile, (8, 8)))
        review = Review(build_options(Path(name), None, {}))
        while not review.now.outcomes:
            review.poll()
            time.sleep(0.1)
        review.previewer.preview(review.now, FILE, ImageEdit())
        strokes = [Stroke(points=((100, 300 * n), (3000, 400 * n)), width_px=100) for n in range(1, 6)]
        edits = [("paint", ImageEdit(painted=tuple(strokes[:n]))) for n in range(1, 6)]
        edits.append(("exclude", ImageEdit(exclusions=(Shape(points=((9, 9), (900, 900)), width_px=100),))))
        for kind, edit in edits:
            start, cpu = time.perf_counter(), time.process_time()
            review.previewer.preview(review.now, FILE, edit)
            known, cpu = time.perf_counter() - start, time.process_time() - cpu
            review.commit(review.editing(FILE, edit))
            print(
                f"{kind}: D in {known:.2f} s (CPU {cpu:.2f} s), saved in {time.perf_counter() - start:.2f} s"
            )


if __name__ == "__main__":
    main()
