"""The operations on a voxel's neighbours: smoothing and downsampling."""

from typing import Any, TypeVar, overload

from .. import _core, _options
from .._images.image import Image
from .._images.open import is_image, open_beside, open_grid, open_mask, set_spacing
from .._images.volume import Volume
from .._options import Center, Floor, Frame, Given, IntegerPerAxis, Kind, Order, Path, PerAxis, Settings
from .._progress import with_progress
from .call import Call

Means = TypeVar("Means")


# fmt: off
@overload
def smooth(
    image: Path, sigma: PerAxis | None = ..., *, fwhm: PerAxis | None = ..., radius: IntegerPerAxis | None = ...,
    spacing: PerAxis | None = ..., means: None = ..., kind: Kind = ..., center: Center = ..., mask: Any = ...,
    floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def smooth(
    image: Given, sigma: PerAxis | None = ..., *, fwhm: PerAxis | None = ..., radius: IntegerPerAxis | None = ...,
    spacing: PerAxis | None = ..., means: None = ..., kind: Kind = ..., center: Center = ..., mask: Any = ...,
    floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ..., threads: int | None = ...,
) -> Given: ...
@overload
def smooth(
    image: Given, sigma: PerAxis | None = ..., *, fwhm: PerAxis | None = ..., radius: IntegerPerAxis | None = ...,
    spacing: PerAxis | None = ..., means: Means, kind: Kind = ..., center: Center = ..., mask: Any = ...,
    floor: Floor = ..., order: Order | None = ..., frame: Frame | None = ..., threads: int | None = ...,
) -> tuple[Given, Means]: ...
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
    settings = _options.settings(order, frame, floor, threads)
    volume = open_grid(image, kind)
    set_spacing(volume, spacing)
    axes = volume.dimensions
    weights = {
        "sigma": None if sigma is None else _options.numbers_per_axis("sigma", sigma, axes, 0),
        "fwhm": None if fwhm is None else _options.numbers_per_axis("fwhm", fwhm, axes, 0),
        "radius": None if radius is None else _options.integers_per_axis("radius", radius, axes, 0),
    }
    return _centers("smooth", volume, weights, means, center, mask, settings)


# fmt: off
@overload
def downsample(
    image: Path, factor: IntegerPerAxis, *, antialias: bool = ..., min_coverage: float = ..., means: None = ...,
    kind: Kind = ..., center: Center = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Image: ...
@overload
def downsample(
    image: Given, factor: IntegerPerAxis, *, antialias: bool = ..., min_coverage: float = ..., means: None = ...,
    kind: Kind = ..., center: Center = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> Given: ...
@overload
def downsample(
    image: Given, factor: IntegerPerAxis, *, antialias: bool = ..., min_coverage: float = ..., means: Means,
    kind: Kind = ..., center: Center = ..., mask: Any = ..., floor: Floor = ..., order: Order | None = ...,
    frame: Frame | None = ..., threads: int | None = ...,
) -> tuple[Given, Means]: ...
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
    settings = _options.settings(order, frame, floor, threads)
    volume = open_grid(image, kind)
    weights = {
        "factor": _options.integers_per_axis("factor", factor, volume.dimensions, 1),
        "antialias": bool(antialias),
        "min_coverage": _options.number("min_coverage", min_coverage, 1),
    }
    return _centers("downsample", volume, weights, means, center, mask, settings)


def _centers(
    command: str, volume: Volume, weights: dict[str, Any], means: Any, center: str, mask: Any, settings: Settings
) -> Any:
    _options.choice("center", center, _core.CENTERS)
    if volume.content == "probability" and (means is not None or settings.order or settings.frame):
        raise ValueError("kind='probability' has no use for means, order or frame; leave them out")
    if volume.lazy and is_image(means):
        raise TypeError("means must be an array, since image is a Dask array")
    vectors = None if means is None else open_beside(volume, means, "means", "vector")
    foreground = open_mask(volume, mask)
    if volume.lazy:
        from .._dask import centers

        return centers(volume, vectors, foreground, weights, center, settings)
    with Call(command, settings) as call:
        call.options(**weights, center=center, kind=volume.content, mask=foreground, mean_in=vectors, force=True)
        call.options(mean_out=vectors and call.output(vectors.output, "the means"))
        call.run(call.input(volume), call.output(volume.output))
        return (call.result(), call.result("the means")) if vectors else call.result()
