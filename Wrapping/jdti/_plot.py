"""A slice of glyphs as a matplotlib figure."""

import io
import os
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import _core, _options
from ._anatomy import doubt_frame
from ._open import open_grid, open_mask
from ._options import Array, Frame, Order, Settings
from ._run import find_reading
from ._volume import Volume
from ._voxelwise import metrics

#: The axis of RAS across each plane; then those to the right and upwards, with their signs. The view is radiological.
PLANES = {"axial": (2, (0, -1), (1, 1)), "coronal": (1, (0, -1), (2, 1)), "sagittal": (0, (1, -1), (2, 1))}


def plot(
    image: Any,
    other: Any = None,
    *,
    plane: Literal["axial", "coronal", "sagittal"] = "axial",
    index: int | None = None,
    titles: tuple[str, ...] | None = None,
    mask: Any = None,
    order: Order | None = None,
    frame: Frame | None = None,
) -> Any:
    """Draws a slice of ellipses over FA, coloured by direction. It needs matplotlib, but no display.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        other: Drawn beside it at the same place and scale, such as the image after filtering. It may be on any grid.
        plane: The voxel slices nearest to this plane. The subject's right is on the left, as in `jdti view`.
        index: Of the slice in `image`. The default is the middle of the foreground.
        titles: One for each picture.

    Returns:
        A `matplotlib.figure.Figure`. A notebook shows it, and its `savefig` writes it.
    """
    figure = _new_figure()
    settings = _options.settings(order, 0, None)
    across, *shown = PLANES[_options.choice("plane", plane, PLANES)]
    subjects = [_Subject.of(image, mask, settings, frame)]
    if other is not None:
        subjects.append(_Subject.of(other, None, settings, frame))
    first = subjects[0]
    voxels = np.argwhere(first.foreground)
    if len(voxels) == 0:
        raise ValueError("image has only background, so there is nothing to draw")

    centre, axis = (voxels.min(0) + voxels.max(0)) / 2, first.axis_along(across)
    last = first.foreground.shape[axis] - 1
    centre[axis] = round(voxels[:, axis].mean()) if index is None else _options.integer("index", index, 0, last)
    point = first.affine @ [*centre, 1]
    spacing = np.linalg.norm(first.affine[:3, :3], axis=0)
    reach = [((np.ptp(voxels, axis=0) / 2 + 2.5) * spacing)[first.axis_along(world)] for world, _ in shown]

    slices = [subject.slice_through(point, across, shown) for subject in subjects]
    names = titles or [subject.title(default) for subject, default in zip(subjects, ("image", "other"), strict=False)]
    figure.set_size_inches(6 * len(slices), float(np.clip(6 * reach[1] / reach[0], 2, 9)) + 0.4)
    for axes, drawn, name in zip(figure.subplots(1, len(slices), squeeze=False)[0], slices, names, strict=True):
        drawn.draw(axes, slices[0].typical_diffusivity())
        axes.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]), xticks=[], yticks=[], facecolor="black")
        axes.set_title(name, parse_math=False)
        for (world, sign), places in zip(shown, (((0.02, 0.5), (0.98, 0.5)), ((0.5, 0.02), (0.5, 0.98))), strict=True):
            for letter, place in zip(("LR", "PA", "IS")[world][::sign], places, strict=True):
                axes.text(*place, letter, color="white", ha="center", va="center", transform=axes.transAxes)
    return figure


def _new_figure() -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError("jdti.plot needs matplotlib: pip install 'jeffreys-dti[plot]'") from error

    figure: Any = Figure(layout="constrained", dpi=130)

    def as_png() -> bytes:
        figure.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()

    # Notebooks know a bare Figure only once pyplot has been used.
    figure._repr_png_ = as_png
    return figure


@dataclass
class _Slice:
    """Its axes run to the right and upwards, and its tensors' third axis is across the slice."""

    tensors: Array
    fa: Array
    colours: Array
    #: In millimetres from the middle of the picture.
    x: Array
    y: Array
    steps: Array

    def typical_diffusivity(self) -> float:
        """Along white matter."""
        largest = np.linalg.eigvalsh(self.tensors)[..., 2]
        fibres = largest[(self.fa > 0.4) & (self.fa < 1) & (largest > 0)]
        return float(np.median(fibres if fibres.size else largest[largest > 0] if largest.max() > 0 else 1))

    def draw(self, axes: Any, typical: float) -> None:
        from matplotlib.collections import EllipseCollection

        edges = [
            at[end] + sign * step / 2
            for at, step in zip((self.x, self.y), self.steps, strict=True)
            for end, sign in ((0, -1), (-1, 1))
        ]
        axes.imshow(self.fa.T, cmap="gray", vmin=0, vmax=2, origin="lower", extent=edges, interpolation="nearest")

        values, vectors = np.linalg.eigh(self.tensors)
        drawn = values[..., 2] > 0
        values, vectors, fa = values[drawn], vectors[drawn], self.fa[drawn]
        # Radii go as the roots of the eigenvalues, and fluid is kept from hiding its neighbours.
        length = np.minimum(np.sqrt(values[:, 2] / typical), np.interp(fa, [0, 0.6], [0.64, 1.2])) * self.steps.min()
        shapes = (vectors * np.maximum(values / values[:, 2:], 0.02)[:, None]) @ vectors.swapaxes(1, 2)
        widths, directions = np.linalg.eigh(shapes[:, :2, :2])
        widths = np.sqrt(widths) * length[:, None]
        angles = np.degrees(np.arctan2(directions[:, 1, 1], directions[:, 0, 1]))

        colours = self.colours[drawn] / np.maximum(self.colours[drawn].max(axis=1, keepdims=True), 1e-9)
        strength = np.interp(fa, [0.1, 0.5], [0, 1])[:, None]
        places = np.stack(np.meshgrid(self.x, self.y, indexing="ij"), axis=-1)[drawn]
        glyphs = EllipseCollection(
            widths[:, 1], widths[:, 0], angles, units="xy", offsets=places, offset_transform=axes.transData
        )
        glyphs.set(facecolor=strength * colours + (1 - strength) * 0.6, linewidth=0)
        axes.add_collection(glyphs)


@dataclass
class _Subject:
    volume: Volume
    order: str
    affine: Array
    foreground: Array

    @classmethod
    def of(cls, image: Any, mask: Any, settings: Settings, frame: object) -> "_Subject":
        volume = open_grid(image.compute() if hasattr(image, "dask") else image, "tensor", frame, settings.order)
        inside = open_mask(volume, mask)
        (order,) = find_reading(volume, inside, settings, counts=False).orders
        doubt_frame(volume, inside, order, 0)
        foreground = metrics(volume.values, "foreground", mask=None if inside is None else inside[..., 0], order=order)  # type: ignore[call-overload]
        return cls(volume, order, np.eye(4) if volume.affine is None else volume.affine, foreground > 0)

    def title(self, default: str) -> str:
        return os.path.basename(self.volume.path or default)

    def axis_along(self, world: int) -> int:
        return int(np.abs(_core.nearest_world_axes(self.affine.tolist())[world]).argmax())

    def slice_through(self, point: Array, across: int, shown: list[tuple[int, int]]) -> _Slice:
        nearest = np.array(_core.nearest_world_axes(self.affine.tolist()))
        axes = [self.axis_along(world) for world in (shown[0][0], shown[1][0], across)]
        signs = [int(nearest[world, axis]) * sign for (world, sign), axis in zip(shown, axes, strict=False)]
        centre = np.linalg.solve(self.affine, point)[axes]
        depth = int(np.clip(round(centre[2]), 0, self.foreground.shape[axes[2]] - 1))

        def cut(array: Array) -> Array:
            return array.transpose(*axes, *range(3, array.ndim))[:: signs[0], :: signs[1], depth]

        stored = cut(self.volume.values).reshape(*cut(self.foreground).shape, -1)
        places = (
            range(9)
            if stored.shape[2] == 9
            else np.array(_core.component_places(self.order))[[0, 1, 2, 1, 3, 4, 2, 4, 5]]
        )
        tensors = np.where(cut(self.foreground)[..., None], stored[..., list(places)], 0).astype(float)
        to_ras = self.volume.frame_to_ras(self.order)
        world = to_ras @ tensors.reshape(*tensors.shape[:2], 3, 3) @ to_ras.T
        maps = (
            metrics(world, ["fa", "rgb"], order="upper")
            if world.any()
            else {"fa": world[..., 0, 0], "rgb": world[..., 0]}
        )
        screen = np.array(_core.frame_to_ras("voxel", self.affine.tolist()))[:, axes] * [*signs, 1]
        steps = np.linalg.norm(self.affine[:3, :3], axis=0)[axes[:2]]
        x, y = ((np.arange(world.shape[i])[:: signs[i]] - centre[i]) * signs[i] * steps[i] for i in range(2))
        return _Slice(screen.T @ world @ screen, maps["fa"], maps["rgb"], x, y, steps)
