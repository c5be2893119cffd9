"""The operations on a voxel's neighbours: smoothing and downsampling."""

from dataclasses import replace
from typing import Any, TypeVar, overload

from . import _core, _jobs, _options
from ._open import is_image, is_lazy, open_beside, open_grid, open_mask, spacing_of
from ._options import Center, Floor, Frame, IntegerPerAxis, Kind, Order, Path, PerAxis, Settings
from ._progress import with_progress
from ._run import find_reading, run
from ._survey import Reading
from ._volume import Product, Volume

Image = TypeVar("Image")
Means = TypeVar("Means")


# fmt: off
@overload
def smooth(
    image: Path, sigma: PerAxis | None = ..., *, fwhm: PerAxis | None = ..., radius: IntegerPerAxis | None = ...,
    spacing: PerAxis | None = ..., means: None = ..., kind: Kind = ..., center: Center = ..., mask: Any = ...,
    floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ..., threads: int | None = ...,
) -> Any: ...
@overload
def smooth(
    image: Image, sigma: PerAxis | None = ..., *, fwhm: PerAxis | None = ..., radius: IntegerPerAxis | None = ...,
    spacing: PerAxis | None = ..., means: None = ..., kind: Kind = ..., center: Center = ..., mask: Any = ...,
    floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def smooth(
    image: Image, sigma: PerAxis | None = ..., *, fwhm: PerAxis | None = ..., radius: IntegerPerAxis | None = ...,
    spacing: PerAxis | None = ..., means: Means, kind: Kind = ..., center: Center = ..., mask: Any = ...,
    floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ..., threads: int | None = ...,
) -> tuple[Image, Means]: ...
# fmt: on
@with_progress
def smooth(
    image: Any,
    sigma: PerAxis | None = None,
    *,
    fwhm: PerAxis | None = None,
    radius: IntegerPerAxis | None = None,
    spacing: PerAxis | None = None,
    means: Any = None,
    kind: Kind = "tensor",
    center: Center = "jeffreys",
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """Replaces each voxel by the centre of its neighbourhood.

    Voxels that are zero, negligible, not finite or outside the mask have no weight, and come out as zero.

    Args:
        image: A path; a jdti, nibabel, ITK, SimpleITK or ANTsPy image; or a NumPy or Dask array of shape (..., 6) or
            (..., 3, 3).
        sigma: Gaussian weights, cut at 3 sigma: one width in mm, or one for each axis. 0 leaves an axis alone.
            The default is the smallest spacing.
        fwhm: The same, by full width at half maximum.
        radius: A box of equal weights, 2 radius + 1 voxels wide.
        spacing: The voxel size of an array. Without it, widths are in voxels. An image has its own.
        means: Vectors, along the axes of the components, that make full normals of the image's covariances.
        kind: "probability" takes the last axis for the classes of a categorical distribution.
        center: "jeffreys", "jfr" or "gauss-bregman"; for normals and tensors also "calvo-oller"; and for tensors
            also "log-euclidean" or "euclidean".
        mask: A path, image or array with the same voxels. Foreground is neither zero, NaN nor the ringing of splines.
        floor: Eigenvalues under it are raised to it. "auto" is about a tenth of the tissue's mean diffusivity, or
            1e-6 for probabilities. With 0, tensors that are not positive definite have no weight.
        order: "upper" (xx xy xz yy yz zz), "lower" (xx xy yy xz yz zz), "diagonal" (xx yy zz xy xz yz) or "vtk"
            (xx yy zz xy yz xz). The default is to find it from the header and the values.
        frame: "voxel", "fsl", "ras", "lps" or "afni": the axes of an image's components, in place of its format's
            custom. "auto" asks the anatomy, and turns the tensors to the frame that the image should have had.
        threads: The default is every core, or one for each task of a Dask array.

    Returns:
        The kind of image that was given, or an `Image` for a path, in its order, frame and unit. With `means`, the
        covariances and the means.

    Raises:
        TypeError, ValueError: For an input or a keyword that cannot be used, or an order that cannot be told.
    """
    if sum(width is not None for width in (sigma, fwhm, radius)) > 1:
        raise ValueError("give only one of sigma, fwhm and radius")
    settings = _options.settings(order, floor, threads)
    volume = open_grid(image, kind, frame, settings.order)
    steps, axes = spacing_of(volume, spacing), volume.dimensions
    if radius is not None:
        weights = _core.Neighborhood.box(volume.size, _options.integers_per_axis("radius", radius, axes, 0))
    else:
        if fwhm is not None:
            widths = [_core.sigma_from_fwhm(width) for width in _options.numbers_per_axis("fwhm", fwhm, axes, 0)]
        elif sigma is not None:
            widths = _options.numbers_per_axis("sigma", sigma, axes, 0)
        else:
            widths = [_core.default_sigma(volume.size, steps)] * 3
        weights = _core.Neighborhood.gaussian(volume.size, steps, widths)
    return _centers(volume, weights, means, center, mask, settings)


# fmt: off
@overload
def downsample(
    image: Path, factor: IntegerPerAxis, *, antialias: bool = ..., min_coverage: float = ..., means: None = ...,
    kind: Kind = ..., center: Center = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Any: ...
@overload
def downsample(
    image: Image, factor: IntegerPerAxis, *, antialias: bool = ..., min_coverage: float = ..., means: None = ...,
    kind: Kind = ..., center: Center = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def downsample(
    image: Image, factor: IntegerPerAxis, *, antialias: bool = ..., min_coverage: float = ..., means: Means,
    kind: Kind = ..., center: Center = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> tuple[Image, Means]: ...
# fmt: on
@with_progress
def downsample(
    image: Any,
    factor: IntegerPerAxis,
    *,
    antialias: bool = False,
    min_coverage: float = 0,
    means: Any = None,
    kind: Kind = "tensor",
    center: Center = "jeffreys",
    mask: Any = None,
    floor: Floor = "auto",
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> Any:
    """Replaces each block of voxels by its centre.

    The result has ceil(n / factor) voxels along each axis. An image's geometry changes so that anatomy stays in place.

    Args:
        image: As for `smooth`, whose other keywords mean the same here.
        factor: Voxels to a block: one number, or one for each axis.
        antialias: Weigh by a Gaussian about the block's centre, with a sigma of half the block.
        min_coverage: The fraction of a block that must be foreground. By default one voxel is enough.

    Returns:
        The kind of image that was given. With `means`, the covariances and the means.
    """
    settings = _options.settings(order, floor, threads)
    coverage = _options.number("min_coverage", min_coverage, 1)
    volume = open_grid(image, kind, frame, settings.order)
    factors = _options.integers_per_axis("factor", factor, volume.dimensions, 1)
    weights = _core.Neighborhood.blocks(volume.size, factors, bool(antialias), coverage)
    return _centers(volume, weights, means, center, mask, settings)


def _centers(
    volume: Volume, weights: _core.Neighborhood, means: Any, center: object, mask: Any, settings: Settings
) -> Any:
    job = _jobs.Centers(weights, _options.choice("center", center, _core.CENTERS), volume.content == "probability")
    volumes, foreground = [volume], open_mask(volume, mask)
    if job.probabilities:
        if means is not None or settings.order or volume.given_frame:
            raise ValueError("kind='probability' has no use for means, order or frame; leave them out")
        reading = Reading(("upper",), _core.PROBABILITY_FLOOR if settings.floor is None else settings.floor)
        _core.check_probabilities(job.center, volume.components, reading.floor)
    else:
        if means is not None:
            _core.check_normals(job.center)
            volumes.append(_open_means(volume, means))
        reading = find_reading(volume, foreground, replace(settings, covariances=means is not None))
        if means is not None and volume.affine is not None and volumes[1].states_frame():
            frames = volume.frame_to_ras(reading.orders[0]), volumes[1].frame_to_ras("upper")
            if not _core.same_frame(frames[0].tolist(), frames[1].tolist()):
                raise ValueError("means states another frame than that of image; if they share one, give frame=")

    products = [(each, Product(weights.factor())) for each in volumes]
    results = run(job, [each.values for each in volumes], foreground, products, reading, settings.threads, weights)
    return results[0] if means is None else tuple(results)


def _open_means(volume: Volume, means: Any) -> Volume:
    if volume.lazy and not is_lazy(means):
        if is_image(means):
            raise TypeError("means must be an array, since image is a Dask array")
        import dask.array as da

        means = da.asarray(means)
    return open_beside(volume, means, "means", "vector")
