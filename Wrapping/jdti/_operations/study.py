"""Tables and a page for many subjects."""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from .. import _options
from .._images.open import is_image, open_beside, open_mask, open_volume, placed
from .._options import Frame, Order, Path
from .._progress import with_progress
from .call import Call


class Region(TypedDict):
    file: str
    label: int
    name: str
    voxels: int
    volume_mm3: float
    background_voxels: int
    wild_voxels: int
    fa_mean: float | None
    fa_sd: float | None
    md_mean: float | None
    md_sd: float | None
    ad_mean: float | None
    ad_sd: float | None
    rd_mean: float | None
    rd_sd: float | None
    dxx_mean: float | None
    dyy_mean: float | None
    dzz_mean: float | None


class Quality(TypedDict):
    file: str
    doubtful: bool
    median_fa: float | None
    median_md: float | None
    noise: float | None
    failed_percent: float | None
    floor: float | None
    divergence: float | None
    anatomy: str
    warnings: str


@with_progress
def regions(
    images: Any,
    labels: Any,
    *,
    names: Path | Mapping[int, str] | None = None,
    output: Path | None = None,
    mask: Any = None,
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> list[Region]:
    """The table of `jdti regions`, with a row for each image and label. `pandas.DataFrame` takes it as it is.

    Args:
        images: One path or image, a list of them, or a dictionary that names images in memory. For an array,
            give `Image(array, affine)`.
        labels: A path, image or array of whole numbers on their grid, where 0 is no region.
        names: A table of FreeSurfer or ITK-SNAP, a BIDS .tsv, or a dictionary.
        output: Gets the table as CSV.
        mask, order, frame, threads: As for `smooth`.

    Returns:
        Dictionaries with the keys file, label, name, voxels, volume_mm3, background_voxels and wild_voxels; fa_mean and
        fa_sd, and the same for md, ad and rd; and dxx_mean, dyy_mean and dzz_mean. An empty region has None for these.
    """
    volumes = [open_volume(placed(image), name, "tensor") for name, image in _named(images).items()]
    with Call("regions", _options.settings(order, frame, "auto", threads), needs_frame=True) as call:
        if isinstance(names, Mapping):
            with open(table := call.scratch("names"), "w", encoding="utf-8") as file:
                quoted = {int(label): " ".join(name.replace('"', '""').splitlines()) for label, name in names.items()}
                file.writelines(f'{label},"{name}"\n' for label, name in quoted.items())
            names = table
        call.options(labels=open_beside(volumes[0], labels, "labels", "label"), mask=open_mask(volumes[0], mask))
        call.options(names=names and _options.existing(names), output=output and _options.path("output", output))
        call.options(force=True)
        return list(call.run(*map(call.input, volumes))["regions"])


@with_progress
def qc(
    images: Any,
    output: Path | None = None,
    *,
    csv: Path | None = None,
    mask: Any = None,
    order: Order | None = None,
    frame: Frame | None = None,
    threads: int | None = None,
) -> list[Quality]:
    """Checks a study, as `jdti qc` does. Each doubt is a warning, and a file that cannot be read is one too.

    Args:
        images: As for `regions`, on any grids.
        output: Gets the page, one HTML file that needs no other.
        csv: Gets the figures.
        mask, order, frame, threads: As for `smooth`.

    Returns:
        A dictionary for each subject, the doubtful first, with the keys file, doubtful, median_fa, median_md, noise,
        failed_percent, floor, divergence, anatomy and warnings.
    """
    with Call("qc", _options.settings(order, frame, "auto", threads), needs_frame=True) as call:
        # A file is not opened here, so that one that is missing gets its row.
        names = [
            str(image) if _options.is_path(image) else call.input(open_volume(placed(image), name, "tensor"))
            for name, image in _named(images).items()
        ]
        call.options(output=output and _options.path("output", output), csv=csv and _options.path("csv", csv))
        call.options(mask=None if mask is None else open_volume(placed(mask), "mask", "mask"), force=True)
        return list(call.run(*names)["subjects"])


def _named(images: Any) -> dict[str, Any]:
    if isinstance(images, Mapping):
        named = {str(name): image for name, image in images.items()}
    else:
        several = (
            images
            if isinstance(images, Iterable) and not is_image(images) and not hasattr(images, "shape")
            else [images]
        )
        named = {f"images[{i}]": image for i, image in enumerate(several)}
    if not named:
        raise ValueError("images is empty")
    return named
