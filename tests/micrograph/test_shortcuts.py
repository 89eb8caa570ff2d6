"""The quick ways to drop specks and to take moments agree with the libraries' general ones."""

import cv2
import numpy as np
import pytest
from scipy import ndimage

from relief.micrograph.features.clusters import without_specks
from relief.micrograph.features.dust import _moments
from relief.micrograph.segment.detail import _block_statistics


@pytest.mark.parametrize("shape", [(1, 1), (1, 90), (90, 1), (2, 70), (301, 403)])
@pytest.mark.parametrize("least", [3, 4])
def test_specks_are_those_that_labelling_finds(shape, least):
    for share in np.linspace(0, 1, 21):
        mask = np.random.default_rng(1).random(shape) < share
        labels = ndimage.label(mask, np.ones((3, 3)))[0]
        kept = mask & (np.bincount(labels.ravel())[labels] >= least)
        assert np.array_equal(without_specks(mask, 0, least), kept)


def test_moments_are_those_of_each_outline():
    marks = (np.random.default_rng(2).random((200, 300)) < 0.3).view(np.uint8)
    outlines = cv2.findContours(marks, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    expected = [(m["m00"], m["mu20"] + m["mu02"]) for m in map(cv2.moments, outlines)]
    assert np.transpose(_moments(outlines)) == pytest.approx(np.array(expected), abs=1e-5)


@pytest.mark.parametrize("side", [8, 32])
def test_block_statistics_are_numpys(side):
    grey = np.random.default_rng(3).integers(250, 256, (11 * side + 3, 5 * side + 1), np.uint8)
    blocks = grey[: 11 * side, : 5 * side].reshape(11, side, 5, side)
    means, deviations = _block_statistics(grey, side)
    assert means == pytest.approx(blocks.mean(axis=(1, 3)))
    assert deviations == pytest.approx(blocks.std(axis=(1, 3)))
