"""Asks the anatomy of an image in memory about its order and frame."""

import numpy as np

from . import _core
from ._messages import log, warn
from ._options import Array, Settings
from ._placement import Placement
from ._survey import decide_order, sample
from ._volume import Volume

AS_STORED = Placement((0, 1, 2), 0)


def examine(volume: Volume, mask: Array | None, settings: Settings) -> _core.Sample:
    """Samples a volume. On the way it settles what the header leaves open, and applies the automatic frame."""
    sampled = sample(volume.values, mask, volume.size)
    if volume.affine is None or volume.values.size == 0 or not (volume.layout or volume.automatic_frame):
        return sampled
    found = decide_order(volume.claims(settings.order), sampled)
    order = found[0]
    if volume.layout:
        stored = AS_STORED.input(volume.values, mask, "upper", 0)
        order = sampled.settle_diagonal_order(found, volume.layout, stored, volume.affine.tolist(), settings.threads)
        volume.settled_order = order if order != found[0] else None
    if volume.automatic_frame:
        finding = _check(volume, mask, order, settings.threads)
        repair = np.array(finding.repair(volume.name))
        if not np.array_equal(repair, np.eye(3)):
            log.info("%s: turned from the frame %s", volume.name, finding.supported)
            volume.values = turned(volume.values, order, repair, settings.threads)
    return sampled


def doubt_frame(volume: Volume, mask: Array | None, order: str, threads: int) -> None:
    """For work that depends on the frame: warns if the anatomy contradicts one that the caller did not choose."""
    if volume.affine is None or volume.lazy or volume.frame_basis in ("given", "detected"):
        return
    if doubt := _check(volume, mask, order, threads).doubt(volume.frame_name(order)):
        warn(f"{volume.name}: {doubt}")


def turned(values: Array, order: str, turn: Array, threads: int) -> Array:
    if np.prod(values.shape[3:]) == 9:
        matrices = turn @ values.reshape(*values.shape[:3], 3, 3) @ turn.T
        return np.asarray(matrices, values.dtype).reshape(values.shape)
    values = values.copy("K")
    _core.turn(AS_STORED.target(values, order), turn.tolist(), threads)
    return values


def _check(volume: Volume, mask: Array | None, order: str, threads: int) -> _core.FrameFinding:
    assert volume.affine is not None
    source, to_ras = AS_STORED.input(volume.values, mask, order, 0), volume.frame_to_ras(order)
    return _core.FrameFinding(source, volume.affine.tolist(), to_ras.tolist(), volume.frame_name(order), threads)
