"""Trains the footprint network on simulated pictures, and writes the weights that the product ships.

pip install -e ".[train]"
python training/train.py
"""

import argparse
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import torch
from examples import Example, make_examples
from torch import Tensor, nn
from torch.nn import functional

from relief.micrograph.segment import network

SEED = 11
SUBJECTS = 5200
STEPS = 14_000
BATCH = 12
RATE = 6e-3
AREA_WEIGHT = 1.5  # D is the area of a whole picture, so its bias costs more than scattered errors do
CRACK_WEIGHT, KIND_WEIGHT = 2.0, 0.2


def layer(inputs: int, outputs: int, stride: int = 1, side: int = 3) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, side, stride, (side - 1) // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


class Network(nn.Module):
    """A U-Net that does its work at strides 4 to 16, where it is cheap. It returns logits."""

    def __init__(self) -> None:
        super().__init__()
        self.fine = nn.Sequential(layer(8, 16, side=2), layer(16, 24, 2), layer(24, 24))
        self.middle = nn.Sequential(layer(24, 32, 2), layer(32, 32))
        self.coarse = nn.Sequential(layer(32, 32, 2), layer(32, 32), layer(32, 32), layer(32, 32))
        self.to_fine = layer(32, 24)
        self.out = nn.Sequential(layer(24, 24), nn.Conv2d(24, network.UNPOLISHED.stop, 1))

    def forward(self, planes: Tensor) -> Tensor:
        fine = self.fine(planes)
        middle = self.middle(fine)
        middle = middle + functional.interpolate(self.coarse(middle), scale_factor=2.0)
        return self.out(fine + functional.interpolate(self.to_fine(middle), scale_factor=2.0))


def draw_batch(examples: list[Example], rng: np.random.Generator) -> tuple[Tensor, Tensor, Tensor]:
    """Inputs, true planes and kinds of ground, each picture turned and mirrored at random."""
    chosen = [examples[index] for index in rng.integers(len(examples), size=BATCH)]
    turned = [np.rot90(e.planes, rng.integers(4), (1, 2))[:, :: rng.choice([1, -1])].copy() for e in chosen]
    inputs = np.array([network.input_planes(t[0], e.quiet) for t, e in zip(turned, chosen, strict=True)])
    return (
        torch.from_numpy(inputs).contiguous(memory_format=torch.channels_last),
        torch.from_numpy(np.array(turned)[:, 1:]) / 255,
        torch.tensor([example.unpolished for example in chosen]),
    )


def losses(logits: Tensor, truths: Tensor, unpolished: Tensor) -> Tensor:
    """For the outline, the area, cracks and the kinds of surface."""
    entropy = functional.binary_cross_entropy_with_logits
    relief = functional.pixel_unshuffle(truths[:, :1], network.STRIDE)
    crack = functional.pixel_unshuffle(functional.avg_pool2d(truths[:, 2:], 2), 2)
    covered, solid = relief.mean(1, keepdim=True), functional.avg_pool2d(truths[:, 1:2], network.STRIDE)
    seen = logits[:, network.RELIEF]
    kinds = entropy(logits[:, network.SOLID], (solid / covered.clamp(1e-3)).clamp(0, 1), 3 * covered)
    kinds += entropy(logits[:, network.UNPOLISHED], unpolished[:, None, None, None].expand_as(covered))
    return torch.stack(
        [
            entropy(seen, relief),
            AREA_WEIGHT * (torch.sigmoid(2 * seen) - relief).mean((1, 2, 3)).abs().mean(),
            CRACK_WEIGHT * entropy(logits[:, network.CRACK], crack, pos_weight=torch.tensor(3.0)),
            KIND_WEIGHT * kinds,
        ]
    )


def train(examples: list[Example], steps: int, out: Path) -> None:
    """Fit the network, and write it out as it goes."""
    torch.manual_seed(SEED)
    rng, net = np.random.default_rng(SEED), Network().to(memory_format=torch.channels_last)
    with torch.no_grad():
        net.out[-1].bias[network.CRACK] = -5  # cracks are rare
    optimiser = torch.optim.AdamW(net.parameters(), RATE, weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, steps, pct_start=0.08)
    recent = []
    for step in range(1, steps + 1):
        inputs, *truths = draw_batch(examples, rng)
        parts = losses(net(inputs), *truths)
        optimiser.zero_grad()
        parts.sum().backward()
        nn.utils.clip_grad_norm_(net.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        recent.append(parts.detach().numpy())
        if step % 500 == 0 or step == steps:
            print(step, np.mean(recent[-500:], axis=0).round(4), file=sys.stderr)
            export(net, out)


def export(net: Network, out: Path) -> None:
    """Write the network as ONNX, giving chances for a picture of any size."""
    sizes = {"planes": {2: "rows", 3: "columns"}, "chances": {2: "square_rows", 3: "square_columns"}}
    torch.onnx.export(
        nn.Sequential(net, nn.Sigmoid()).eval(),
        (torch.zeros(1, 8, 33, 33),),
        out,
        input_names=["planes"],
        output_names=["chances"],
        dynamic_axes=sizes,
        opset_version=13,
        dynamo=False,
    )
    net.train()


def simulate(store: Path | None) -> list[Example]:
    """The training pictures, from `store` if an earlier run left them there."""
    if store and store.exists():
        return pickle.loads(store.read_bytes())
    with ProcessPoolExecutor() as pool:
        made = pool.map(make_examples, [(SEED, number) for number in range(SUBJECTS)], chunksize=13)
        examples = [example for pictures in made for example in pictures]
    if store:
        store.write_bytes(pickle.dumps(examples))
    return examples


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(network.__file__).with_name(network.WEIGHTS))
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--store", type=Path, help="keeps the pictures between runs")
    arguments = parser.parse_args()
    torch.set_num_threads(1)  # sums then have one order, so a run repeats exactly
    train(simulate(arguments.store), arguments.steps, arguments.out)
