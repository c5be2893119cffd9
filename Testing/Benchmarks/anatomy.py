"""Counts the right, wrong and withheld verdicts of the frame check. Usage: anatomy.py BUILD_FOLDER DATA_FOLDER"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

sys.path[:0] = [str(Path(__file__).parents[1] / "Support"), str(Path(sys.argv[1]) / "python")]
from jdti import Image, convert, info, phantom  # noqa: E402
from real_brains import BRAINS, MISTAKES, Array, brain  # noqa: E402
from tensor_files import to_components, to_matrices, turned  # noqa: E402

TRIALS = 120


def judge(tensors: Array, affine: Array, mistake: Array) -> tuple[str, float]:
    values = np.asfortranarray(to_components(turned(tensors, mistake)), np.float32)
    image = Image(values, affine, order="upper")
    image.frame = "fsl"
    lead = info(image)["anatomy"]["lead"]
    try:
        repaired = convert(image, to="fsl", frame="auto").array
    except ValueError:
        return "withheld", lead
    expected = to_components(tensors)
    return "right" if np.linalg.norm(repaired - expected) < 1e-3 * np.linalg.norm(expected) else "wrong", lead


def degraded(tensors: Array, random: np.random.Generator) -> Iterator[Array]:
    """Crops of any shape, every other one with as much noise again as a poor scan has."""
    scale = np.median(np.trace(tensors[tensors.any((3, 4))], axis1=1, axis2=2)) / 3
    for trial in range(TRIALS):
        lengths = [random.integers(min(length, 8), length + 1) for length in tensors.shape[:3]]
        starts = [random.integers(0, whole - length + 1) for whole, length in zip(tensors.shape, lengths, strict=False)]
        crop = tensors[tuple(slice(start, start + length) for start, length in zip(starts, lengths, strict=True))]
        noise = random.normal(0, 0.1 * scale * (trial % 2), crop.shape) * (crop != 0)
        yield crop + (noise + noise.swapaxes(3, 4)) / np.sqrt(2)


def simulated() -> tuple[Array, Array]:
    image = convert(phantom(), to="fsl")
    return to_matrices(image.array).astype(float), image.affine


def main(data: Path) -> None:
    warnings.simplefilter("ignore")
    print("| Brain | Lead of the whole | Parts: right | withheld | wrong |\n|---|---|---|---|---|")
    for name in (*BRAINS, "phantom"):
        random = np.random.default_rng(0)
        tensors, affine = simulated() if name == "phantom" else brain(data, name)
        results = [judge(part, affine, MISTAKES[random.integers(24)]) for part in degraded(tensors, random)]
        counts = [str(sum(verdict == wanted for verdict, _ in results)) for wanted in ("right", "withheld", "wrong")]
        print(f"| {name} | {judge(tensors, affine, np.eye(3))[1]:.1f} | {' | '.join(counts)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[2]))
