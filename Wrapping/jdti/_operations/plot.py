"""A slice of glyphs as a matplotlib figure."""

import functools
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .. import _core, _options
from .._images.image import Image, new_image, read
from .._images.open import is_image, is_lazy, open_grid, open_mask, open_volume, values_in
from .._options import Array, Frame, Order, Settings
from .call import Call
from .resample import resample
from .voxelwise import metrics

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The axis of RAS across each plane; then those to the right and upwards, with their signs. The view is radiological.
PLANES = {"axial": (2, (0, -1), (1, 1)), "coronal": (1, (0, -1), (2, 1)), "sagittal": (0, (1, -1), (2, 1))}
KEY_COLOURS = "#ff5050", "#40e040", "#6080ff"


def plot(
    image: Any,
    other: Any = None,
    *,
    plane: Literal["axial", "coronal", "sagittal"] = "axial",
    index: int | None = None,
    titles: str | Sequence[str] | None = None,
    ax: "Axes | Sequence[Axes] | None" = None,
    backdrop: Any = None,
    glyphs: bool = True,
    mask: Any = None,
    order: Order | None = None,
    frame: Frame | None = None,
) -> "Figure":
    """Draws a slice of ellipses over FA, coloured by direction. It needs matplotlib, but no display.

    Args:
        image: As for `smooth`, whose other keywords mean the same here. A map is drawn alone.
        other: Drawn beside it at the same place and scale, such as the image after filtering. It may be on any grid.
        plane: The voxel slices nearest to this plane. The subject's right is on the left, as in `jdti view`.
            An array has no place in the world, so its axes are labelled x, y and z.
        index: Of the slice in `image`. The default is the middle of the foreground.
        titles: One for each picture. The default names the file, if there is one, the slice and the voxel's size.
        ax: Matplotlib's axes to draw on, one for each picture.
        backdrop: A path or image of a T1 or any map, on any grid, to draw under the glyphs in place of FA.
        glyphs: Without them, it draws colour FA alone, or the backdrop.

    Returns:
        A `matplotlib.figure.Figure`. A notebook shows it, as does its `show`, and its `savefig` writes it.
    """
    settings = _options.settings(order, frame, "auto", None)
    across, *shown = PLANES[_options.choice("plane", plane, PLANES)]
    subjects = [_Subject.of(image, mask, settings)]
    if other is not None:
        subjects.append(_Subject.of(other, None, settings))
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

    if backdrop is not None and not (first.placed and is_image(backdrop)):
        raise TypeError("a backdrop is laid by its place in the world; give jdti.Image(array, affine) for each array")
    slices = [subject.slice_through(point, across, shown, backdrop) for subject in subjects]
    typical = next((drawn.typical_diffusivity() for drawn in slices if drawn.tensors.any()), 1)
    names = [titles] if isinstance(titles, str) else list(titles or ())
    names += [subject.title(plane, drawn) for subject, drawn in zip(subjects, slices, strict=True)][len(names) :]
    height = float(np.clip(6 * reach[1] / reach[0], 2, 9)) + 0.4
    panels = _new_panels(len(slices), height) if ax is None else list(np.ravel(np.array(ax, object)))
    if len(panels) != len(slices) or len(names) != len(slices):
        raise ValueError(f"ax and titles must have one item for each picture, of which there are {len(slices)}")
    for axes, subject, drawn, name in zip(panels, subjects, slices, names, strict=True):
        coloured = drawn.draw(axes, typical, glyphs)
        axes.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]), xticks=[], yticks=[], facecolor="black")
        axes.set_title(name, parse_math=False)
        _label(axes, shown, subject.placed, coloured)
    figure: Figure = panels[0].figure
    return figure


def _label(axes: Any, shown: list[tuple[int, int]], placed: bool, coloured: bool) -> None:
    ends = ("LR", "PA", "IS") if placed else [(f"-{axis}", f"+{axis}") for axis in "xyz"]
    write = functools.partial(axes.text, va="center", transform=axes.transAxes)
    for (world, sign), places in zip(shown, (((0.03, 0.5), (0.97, 0.5)), ((0.5, 0.03), (0.5, 0.97))), strict=True):
        for letter, place in zip(ends[world][::sign], places, strict=True):
            write(*place, letter, color="white", ha="center")
    key = ("left-right", "front-back", "up-down") if placed else "xyz"
    for row, (word, colour) in enumerate(zip(key, KEY_COLOURS, strict=True)) if coloured else ():
        axes.annotate(word, (0, 0), (4, 22 - 9 * row), "axes fraction", "offset points", color=colour, fontsize=8)


def _new_panels(count: int, height: float) -> list[Any]:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError("jdti.plot needs matplotlib: pip install 'jeffreys-dti[plot]'") from error

    figure: Any = Figure((6 * count, height), layout="constrained", dpi=130)

    def as_png() -> bytes:
        figure.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()

    def show(warn: bool = True) -> None:
        from matplotlib import pyplot

        window: Any = pyplot.figure(figsize=figure.get_size_inches(), dpi=figure.dpi).canvas
        window.figure = figure
        figure.set_canvas(window)
        pyplot.show()

    # Notebooks and windows know a Figure only through pyplot, which would keep every one that it made.
    figure._repr_png_, figure.show = as_png, show
    return list(figure.subplots(1, count, squeeze=False)[0])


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
    index: int
    #: From 0 to 1, in grey or in colour, at any resolution.
    backdrop: Array | None

    def typical_diffusivity(self) -> float:
        """Along white matter."""
        largest = np.linalg.eigvalsh(self.tensors)[..., 2]
        fibres = largest[(self.fa > 0.4) & (self.fa < 1) & (largest > 0)]
        return float(np.median(fibres if fibres.size else largest[largest > 0] if largest.max() > 0 else 1))

    def draw(self, axes: Any, typical: float, glyphs: bool) -> bool:
        """Returns whether its colours are directions."""
        from matplotlib.collections import EllipseCollection

        edges = [
            at[end] + sign * step / 2
            for at, step in zip((self.x, self.y), self.steps, strict=True)
            for end, sign in ((0, -1), (-1, 1))
        ]
        glyphs = glyphs and bool(self.tensors.any())
        own = np.minimum((self.fa if glyphs else self.colours) / _core.BRIGHTEST_FA, 1)
        picture, dimming = (own, 0.45) if self.backdrop is None else (self.backdrop, 0.65)
        picture = picture.swapaxes(0, 1) * (dimming if glyphs else 1)
        axes.imshow(picture, cmap="gray", vmin=0, vmax=1, origin="lower", extent=edges, interpolation="nearest")
        if not glyphs:
            return picture.ndim == 3

        values, vectors = np.linalg.eigh(self.tensors)
        drawn = values[..., 2] > 0
        values, vectors, fa = values[drawn], vectors[drawn], self.fa[drawn]
        # Radii go as the roots of the eigenvalues, and fluid is kept from hiding its neighbours.
        length = np.minimum(np.sqrt(values[:, 2] / typical), np.interp(fa, [0, 0.6], [0.52, 1.2])) * self.steps.min()
        shapes = (vectors * np.maximum(values / values[:, 2:], 0.02)[:, None]) @ vectors.swapaxes(1, 2)
        widths, directions = np.linalg.eigh(shapes[:, :2, :2])
        widths = np.sqrt(widths) * length[:, None]
        angles = np.degrees(np.arctan2(directions[:, 1, 1], directions[:, 0, 1]))

        colours = self.colours[drawn] / np.maximum(self.colours[drawn].max(axis=1, keepdims=True), 1e-9)
        strength = np.interp(fa, [0.1, 0.5], [0, 1])[:, None]
        places = np.stack(np.meshgrid(self.x, self.y, indexing="ij"), axis=-1)[drawn]
        ellipses = EllipseCollection(
            widths[:, 1], widths[:, 0], angles, units="xy", offsets=places, offset_transform=axes.transData
        )
        ellipses.set(facecolor=strength * colours + (1 - strength) * 0.6, linewidth=0)
        axes.add_collection(ellipses)
        return True


@dataclass
class _Subject:
    image: Image
    affine: Array
    foreground: Array
    path: str | None
    placed: bool

    @classmethod
    def of(cls, given: Any, mask: Any, settings: Settings) -> "_Subject":
        if is_image(given) and values_in(given) in (1, 3):
            image = _map_of(given)
            filled = np.asarray((np.abs(image.array) > 0).reshape(*image.shape[:3], -1).any(axis=3))
            return cls(image, image.affine, filled, image._path, True)
        volume = open_grid(given.compute() if is_lazy(given) else given)
        with Call("convert", settings, needs_frame=True) as call:
            call.options(mask=open_mask(volume, mask), force=True)
            call.run(call.input(volume), call.output(new_image))
            image = call.result()
        foreground = metrics(image, "foreground") > 0 if image.array.any() else np.zeros(image.shape[:3], bool)
        return cls(image, image.affine, foreground, volume.path, volume.affine is not None)

    def title(self, plane: str, drawn: _Slice) -> str:
        name = f"{os.path.basename(self.path)}: " if self.path else ""
        spacing = " x ".join(f"{step:.3g}" for step in drawn.steps)
        return f"{name}{plane} slice {drawn.index}, {spacing} mm" if self.placed else f"slice {drawn.index}"

    def axis_along(self, world: int) -> int:
        return int(np.abs(_core.nearest_world_axes(self.affine.tolist())[world]).argmax())

    def slice_through(self, point: Array, across: int, shown: list[tuple[int, int]], backdrop: Any) -> _Slice:
        nearest = np.array(_core.nearest_world_axes(self.affine.tolist()))
        axes = [self.axis_along(world) for world in (shown[0][0], shown[1][0], across)]
        signs = [int(nearest[world, axis]) * sign for (world, sign), axis in zip(shown, axes, strict=False)]
        centre = np.linalg.solve(self.affine, point)[axes]
        depth = int(np.clip(round(centre[2]), 0, self.foreground.shape[axes[2]] - 1))

        def cut(array: Array) -> Array:
            return array.transpose(*axes, *range(3, array.ndim))[:: signs[0], :: signs[1], depth]

        size, steps = cut(self.foreground).shape, np.linalg.norm(self.affine[:3, :3], axis=0)[axes[:2]]
        tensors, under = np.zeros((*size, 9)), None
        if self.image.order is None:
            under = _brightness(self.image, cut(self.image.array))
        else:
            places = np.array(_core.component_places(self.image.order))[[0, 1, 2, 1, 3, 4, 2, 4, 5]]
            tensors = np.where(cut(self.foreground)[..., None], cut(self.image.array)[..., places], tensors)
        if self.image.order and backdrop is not None:
            # From the pixels of the picture, which are finer than the voxels, to the indices of the image.
            backdrop, to_index = _map_of(backdrop), np.eye(4)[:, [*axes, 3]]
            parts = np.clip(np.ceil(2 * steps / min(backdrop.spacing)), 1, 8).astype(int)
            to_index[axes[2], 3] = depth
            for i in range(2):
                to_index[axes[i], [i, 3]] = signs[i] / parts[i], (size[i] - 1 - signs[i] * (size[i] - 1 / parts[i])) / 2
            like = Image(np.empty((*(parts * size), 1), np.uint8), self.affine @ to_index)
            under = _brightness(backdrop, resample(backdrop, like, kind="scalar", antialias=False).array[:, :, 0])
        to_ras = self.image._measurement_to_ras
        world = to_ras @ tensors.reshape(*tensors.shape[:2], 3, 3) @ to_ras.T
        maps = metrics(world, ["fa", "rgb"], floor=0) if world.any() else {"fa": world[..., 0, 0], "rgb": world[..., 0]}
        screen = np.array(_core.frame_to_ras("voxel", self.affine.tolist()))[:, axes] * [*signs, 1]
        x, y = ((np.arange(world.shape[i])[:: signs[i]] - centre[i]) * signs[i] * steps[i] for i in range(2))
        return _Slice(screen.T @ world @ screen, maps["fa"], maps["rgb"], x, y, steps, depth, under)


def _map_of(given: Any) -> Image:
    if isinstance(given, Image) or _options.is_path(given):
        return given if isinstance(given, Image) else read(given, None, None, None)
    volume = open_volume(given, "image", "probability")
    image = Image(volume.values[..., 0] if volume.components == 1 else volume.values, volume.grid)
    image._path = volume.path
    return image


def _brightness(image: Image, values: Array) -> Array:
    low, high = _core.display_range(open_volume(image, "image", "probability").source())
    return np.asarray(
        np.clip((np.nan_to_num(np.abs(values) if values.ndim == 3 else values) - low) / (high - low), 0, 1)
    )
