"""The order and frame that a file's header implies, by the rules of docs/formats.md."""

from ._options import FRAMES, ORDERS


def mark_of(order: str, frame: str) -> str:
    """What the command line writes where an order or frame could not be found again."""
    return f"jdti {'diag' if order == 'diagonal' else order} {frame[:3]}"


def read_mark(text: str) -> tuple[str, str] | None:
    return next(((order, frame) for order in ORDERS for frame in FRAMES if mark_of(order, frame) == text), None)


def is_from_mrtrix(description: str) -> bool:
    return description.startswith("MRtrix version")


def customary_nifti_frame(components: int, order: str, on_fifth_axis: bool) -> str:
    if components == 6 and order == "diagonal":
        return "ras"
    return "fsl" if components == 6 and order == "upper" and not on_fifth_axis else "voxel"
