"""Trains the footprint network on generated pictures, and writes the weights that the product ships.

pip install -e ".[train]"
python training/train.py STORE

STORE is a folder for the pictures, which take some gigabytes and are kept between runs.
"""

import argparse
import sys
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import torch
from examples import KINDS, SEED, SUBJECTS_A_FILE, make_batch
from torch import Tensor, nn
from torch.nn import functional

from relief.micrograph.levels import METAL
from relief.micrograph.segment import network

Examples = list[list[np.void]]  # of each kind


class Stage(NamedTuple):
    """A run whose rate falls to nothing. Each goes on from the weights of the one before."""

    steps: int
    rate: float
    area_weight: float  # D is the area of a whole picture, so its bias costs more than scattered errors do
    shares: tuple[float, ...]  # of each kind of picture


STAGES = (
    Stage(3000, 6e-3, 1.0, (0.25, 0.12, 0.06, 0.54, 0.03, 0, 0, 0)),
    Stage(13_000, 5e-3, 1.0, (0.38, 0.16, 0.04, 0.32, 0.03, 0.07, 0, 0)),
    Stage(20_500, 2.5e-3, 2.0, (0.17, 0.08, 0.03, 0.24, 0.02, 0.04, 0.3, 0.12)),
)
BATCH = 8
CRACK_WEIGHT, KIND_WEIGHT = 3.0, 0.3


def layer(inputs: int, outputs: int, stride: int = 1, side: int = 3) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, side, stride, (side - 1) // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def doubled(planes: Tensor) -> Tensor:
    return functional.interpolate(planes, scale_factor=2.0)


class Network(nn.Module):
    """A U-Net that does its work at strides 4 to 32, where it is cheap. It returns logits.

    Widths are multiples of 16, since ONNX Runtime pads them to that.
    """

    def __init__(self) -> None:
        super().__init__()
        self.at_4 = nn.Sequential(layer(2, 16, 2, side=4), layer(16, 32, 2))
        self.at_8 = nn.Sequential(layer(32, 32, 2), layer(32, 32))
        self.at_16 = nn.Sequential(layer(32, 48, 2), layer(48, 48))
        self.at_32 = nn.Sequential(layer(48, 48, 2), layer(48, 48), layer(48, 48))
        self.to_8, self.to_4 = layer(48, 32), layer(32, 32)
        self.outline = nn.Sequential(layer(32, 16), nn.Conv2d(16, network.CRACK.stop, 1))
        self.kinds = nn.Conv2d(32, 2, 1)

    def forward(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        at_4 = self.at_4(planes)
        at_8 = self.at_8(at_4)
        at_16 = self.at_16(at_8)
        at_16 = at_16 + doubled(self.at_32(at_16))
        at_8 = self.to_4(at_8 + doubled(self.to_8(at_16)))
        return self.outline(at_4 + doubled(at_8)), self.kinds(at_8)


class Shipped(nn.Module):
    """Gives chances in place of logits."""

    def __init__(self, net: Network) -> None:
        super().__init__()
        self.net = net

    def forward(self, planes: Tensor) -> tuple[Tensor, ...]:
        return tuple(torch.sigmoid(logits) for logits in self.net(planes))


def draw_batch(examples: Examples, shares: tuple[float, ...], rng: np.random.Generator) -> list[Tensor]:
    """Inputs and truths, each picture turned, mirrored and changed in contrast at random."""
    rows = []
    for kind in rng.choice(len(KINDS), BATCH, p=shares):
        example = examples[kind][rng.integers(len(examples[kind]))]
        planes = [example[name] for name in ("even", "relief", "crack", "solid")]
        if rng.random() < 0.5:
            planes = [cv2.transpose(plane) for plane in planes]
        if (axis := int(rng.integers(-1, 3))) < 2:
            planes = [cv2.flip(plane, axis) for plane in planes]
        gain, shift = np.exp(rng.uniform(-0.2, 0.15)), rng.normal(0, 0.7)
        even = cv2.addWeighted(planes[0], gain, planes[0], 0, METAL * (1 - gain) + shift)
        inputs = network.input_planes(even, float(example["quiet"] * gain * np.exp(rng.uniform(-0.25, 0.2))))
        rows.append((inputs, *(plane[None] for plane in planes[1:]), 255 * example["unpolished"]))
    inputs, *truths = (torch.from_numpy(np.array(column)) for column in zip(*rows, strict=True))
    return [inputs.to(torch.bfloat16, memory_format=torch.channels_last), *(truth / 255 for truth in truths)]


def losses(outline: Tensor, kinds: Tensor, truths: list[Tensor], area_weight: float) -> Tensor:
    """For the outline, the area, cracks and the kinds of surface."""
    entropy = functional.binary_cross_entropy_with_logits
    relief, crack, solid, unpolished = truths
    covered, solid = functional.avg_pool2d(relief, network.KIND_PX), functional.avg_pool2d(solid, 2)
    relief, crack = functional.pixel_unshuffle(relief, network.STRIDE), functional.pixel_unshuffle(crack, 2)
    seen, cracked = outline.float().contiguous().split([16, 4], 1)
    kinds = kinds.float()
    kind_loss = entropy(kinds[:, :1], (solid / covered.clamp(1e-3)).clamp(0, 1), 3 * covered)
    kind_loss += entropy(kinds[:, 1:], unpolished[:, None, None, None].expand_as(covered))
    return torch.stack(
        [
            entropy(seen, relief),
            area_weight * (torch.sigmoid(2 * seen) - relief).mean((1, 2, 3)).abs().mean(),
            CRACK_WEIGHT * entropy(cracked, crack, pos_weight=torch.tensor(3.0)),
            KIND_WEIGHT * kind_loss,
        ]
    )


def train(net: Network, examples: Examples, stage: Stage) -> None:
    """Fit the network. Muon moves the inner layers, and gets as far as Adam in far fewer steps."""
    steps, rate, area_weight, shares = stage
    rng = np.random.default_rng((SEED, steps))
    inner = [p for p in net.parameters() if p.ndim == 4 and p.shape[-1] == 3]
    others = [p for p in net.parameters() if not any(p is q for q in inner)]
    # Muon takes matrices. These share the kernels' memory.
    matrices = [p.detach().permute(0, 2, 3, 1).view(len(p), -1) for p in inner]
    optimisers = (
        torch.optim.Muon(matrices, rate, weight_decay=0.03, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, rate, weight_decay=0.01, fused=True),
    )
    recent = []
    for step in range(1, steps + 1):
        inputs, *truths = draw_batch(examples, shares, rng)
        with torch.autocast("cpu", torch.bfloat16):
            answers = net(inputs)
        parts = losses(*answers, truths, area_weight)
        net.zero_grad()
        parts.sum().backward()
        nn.utils.clip_grad_norm_(net.parameters(), 1.0, foreach=True)
        for matrix, kernel in zip(matrices, inner, strict=True):
            matrix.grad = kernel.grad.permute(0, 2, 3, 1).reshape(matrix.shape)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(step / 100, 1 - (step - 1) / steps)
            optimiser.step()
        recent.append(parts.detach().numpy())
        if step % 500 == 0:
            print(step, np.mean(recent[-500:], axis=0).round(4), file=sys.stderr)


def settle(net: Network, examples: Examples) -> None:
    """Take the batch norms' statistics from many pictures, and in the precision that the product uses."""
    rng = np.random.default_rng(SEED)
    batches = (draw_batch(examples, STAGES[-1].shares, rng)[0].float() for _ in range(300))
    torch.optim.swa_utils.update_bn(batches, net)


def export(net: Network, out: Path) -> None:
    """Write the network as ONNX, for a picture of any size."""
    names = ["planes", "outline", "kinds"]
    torch.onnx.export(
        Shipped(net).eval(),
        (torch.zeros(1, 2, 64, 64),),
        out,
        input_names=names[:1],
        output_names=names[1:],
        dynamic_axes={name: {2: f"{name}_rows", 3: f"{name}_columns"} for name in names},
        opset_version=17,
        dynamo=False,
    )
    net.train()


def untrained() -> Network:
    torch.manual_seed(SEED)
    net = Network().to(memory_format=torch.channels_last)
    with torch.no_grad():
        net.outline[-1].bias[network.CRACK] = -5  # cracks are rare
    return net


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", type=Path)
    parser.add_argument("--out", type=Path, default=Path(network.__file__).with_name(network.WEIGHTS))
    arguments = parser.parse_args()
    torch.set_num_threads(1)  # sums then have one order
    arguments.store.mkdir(exist_ok=True)
    pictures = [
        [
            one
            for first in range(0, count, SUBJECTS_A_FILE)
            for one in make_batch(arguments.store, kind, first)
        ]
        for kind, (_, count, *_) in enumerate(KINDS)
    ]
    fitted = untrained()
    for each in STAGES:
        train(fitted, pictures, each)
    settle(fitted, pictures)
    export(fitted, arguments.out)
