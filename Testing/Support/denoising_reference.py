"""The denoiser's filter in NumPy, from the equations of docs/denoising.md. Tensors are arrays (x, y, z, 3, 3)."""

from itertools import product

import numpy as np

PLAIN = (3.3, 9), (0.57, 0.3), (0.15, 1)
DETAILED = (0.15, 40), (0.0622, 1.51)
NOISE_SHARE, TRACT_BEGINS, TRACT_RAMP, RESTORING = 0.444, 0.0867, 0.379, 0.825


def shifted(field, offset):
    """The value at each voxel plus the offset; zero outside."""
    padded = np.pad(field, [(2, 2)] * 3 + [(0, 0)] * (field.ndim - 3))
    return padded[tuple(slice(2 + step, 2 + step + n) for step, n in zip(offset, field.shape, strict=False))]


def trace(tensors):
    return np.trace(tensors, axis1=-2, axis2=-1)


def scaled(tensors, factors):
    return tensors * factors[..., None, None]


def spectral(tensors, function):
    values, vectors = np.linalg.eigh(tensors)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def local_contrast(tensors, trust, typical):
    """Of the 64 nearest chequerboards, over the typical one."""
    corners = list(product((0, 1), repeat=3))
    whole = sum(shifted(trust, corner) for corner in corners) > 7
    board = sum((-1) ** sum(corner) * shifted(tensors, corner) for corner in corners)
    size = np.where(whole, sum(shifted(trace(tensors), corner) for corner in corners) / 24, 1)
    variance = ((board**2).sum(axis=(-1, -2)) - trace(board) ** 2 / 3) / (5 * 8 * size**2)
    terms = np.stack([whole / (variance / typical + 7), whole], axis=-1)
    sums = sum(shifted(terms, offset) for offset in product(range(-2, 2), repeat=3))
    return np.maximum((1 + sums[..., 1]) / (1 / 8 + sums[..., 0]) - 7, 1e-3)


def energy(tensors, traces):
    shapes = tensors - scaled(np.eye(3), trace(tensors) / 3)
    return np.minimum(9 * (shapes**2).sum(axis=(-1, -2)) / np.maximum(traces, 1e-30) ** 2, 6)


def restored(tensors, wanted, trust):
    own, size = energy(tensors, trace(tensors)), trace(tensors) / 3
    tract = np.clip((np.sqrt(1.5 * own / (own + 3)) - TRACT_BEGINS) / TRACT_RAMP, 0, 1)
    room = 0.9 / (trace(np.linalg.inv(tensors)) * size)
    more = np.sqrt(trust) * np.minimum(
        RESTORING * tract * (np.sqrt(np.maximum(wanted / own, 1)) - 1), np.minimum(room / (1 - room), 0.6)
    )
    return scaled(tensors, 1 + more) - scaled(np.eye(3), more * size)


def denoised(fits, spacing, floor, level, detail, finest_share, strength=1):
    inside = fits.any(axis=(-1, -2))
    tensors = scaled(spectral(fits, lambda values: np.maximum(values, floor)), inside)
    inverses = scaled(spectral(fits, lambda values: 1 / np.maximum(values, floor)), inside)
    relative = np.clip(strength * level, 0.02, 0.5) / 0.1
    failed = np.linalg.eigvalsh(fits)[..., 0] < 0.05 * floor
    trust = first_trust = inside * np.where(failed, relative**2 / (relative**2 + 12), 1)

    def mean(field, weights):
        total = sum(weights.values())
        sums = sum(scaled(shifted(field, offset), weight) for offset, weight in weights.items())
        return scaled(sums, inside / np.where(inside, total, 1))

    offsets = [offset for offset in product((-1, 0, 1), repeat=3) if 0 < np.count_nonzero(offset) < 3]
    faces = {offset: 0.16 * shifted(trust, offset) for offset in offsets if np.count_nonzero(offset) == 1}
    guide = mean(tensors, {(0, 0, 0): trust, **faces})
    contrast = local_contrast(tensors, trust, finest_share * level**2)
    variance = contrast**0.75 * (strength * level * np.maximum(trace(guide) / 3, 4 * floor)) ** 2

    gain = relative * max(finest_share, 0.05) ** (-detail / 4)
    plain = np.array(PLAIN) / [1, np.sqrt(relative)]
    passes = [*plain[:2] ** (1 - detail) * np.array(DETAILED) ** detail, plain[2] * [(1 - detail) ** 2, 1]]
    steps = np.array(spacing) / np.prod(spacing) ** (1 / 3)
    means, energies = tensors, energy(fits, trace(tensors))[..., None, None]
    noise = 5 * NOISE_SHARE * variance / np.maximum(strength * trace(guide) / 3, 1e-30) ** 2
    for weight, limit in passes:
        weights = {(0, 0, 0): trust}
        for offset in offsets:
            difference = ((shifted(guide, offset) - guide) ** 2).sum(axis=(-1, -2)) / (5 * limit * variance)
            nearness = gain * weight * 0.8 ** (((steps * offset) ** 2).sum() - 1)
            weights[offset] = nearness * np.maximum(1 - difference, 0) ** 4 * shifted(trust, offset)
        guide = means = mean(means, weights)
        inverses, energies = mean(inverses, weights), mean(energies, weights)
        trust = inside * (sum(weights.values()) / np.maximum(trust, 1)) ** 2

    root = spectral(inverses[inside], np.sqrt)
    centroids = np.linalg.inv(root) @ spectral(root @ means[inside] @ root, np.sqrt) @ np.linalg.inv(root)
    traces = trace(means) + 0.9 * detail * first_trust * trace(tensors - means)
    result = np.zeros_like(fits)
    result[inside] = restored(
        scaled(centroids, traces[inside] / trace(centroids)), (energies[..., 0, 0] - noise)[inside], first_trust[inside]
    )
    return result
