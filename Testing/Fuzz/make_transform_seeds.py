"""Writes a small transform of each kind, for TransformFuzzer to start from. Usage: make_transform_seeds.py FOLDER"""

import struct
import sys
from pathlib import Path

import nibabel as nib
import numpy as np

MATRIX = "1 0.1 0 2\n0 1 0 -3\n0 0 1.2 1\n0 0 0 1\n"
GEOMETRY = "valid = 1\nvolume = 4 5 6\nvoxelsize = 2 2 2\nxras = -1 0 0\nyras = 0 1 0\nzras = 0 0 1\ncras = 1 2 3\n"


def itk_record(name: str, parameters: str, fixed: str) -> str:
    return f"Transform: {name}_double_3_3\nParameters: {parameters}\nFixedParameters: {fixed}\n"


def matlab_vector(name: str, values: list[float]) -> bytes:
    header = struct.pack("<5i", 0, len(values), 1, 0, len(name) + 1)
    return header + name.encode() + b"\0" + np.array(values, "<f8").tobytes()


def image(shape: tuple[int, ...], **fields: object) -> bytes:
    field = nib.Nifti1Image(np.random.default_rng(0).random(shape, np.float32), np.diag([2.0, 2, 2, 1]))
    for name, value in fields.items():
        field.header[name] = value
    return bytes(field.to_bytes())


def main() -> None:
    affine = itk_record("AffineTransform", "1 0 0 0 1 0 0 0 1 1 2 3", "0 0 0")
    grid = "-9 -9 -9 8 8 8 1 0 0 0 1 0 0 0 1"
    texts = [
        MATRIX,
        MATRIX.replace("1.2", "0x1.8p-1"),
        f"# command_history: mrregister\n{MATRIX}",
        "# 3dvolreg matrices (DICOM-to-DICOM, row-by-row):\n1 0 0 2 0 1 0 0 0 0 1 0\n",
        f"type = 0\nnxforms = 1\n1 4 4\n{MATRIX}src volume info\n{GEOMETRY}dst volume info\n{GEOMETRY}",
        itk_record("BSplineDeformableTransform", "1 " * 192, f"4 4 4 {grid}") + affine,
        itk_record("DisplacementFieldTransform", "1 " * 24, f"2 2 2 {grid}"),
        itk_record("CompositeTransform", "", "") + affine + itk_record("Euler3DTransform", "1 0 0 1 2 3", "0 0 0 1"),
        itk_record("ScaleSkewVersor3DTransform", "0 0 0 1 2 3 1 1 1 0 0 0 0 0 0", "0 0 0"),
    ]
    reference = {"intent_p1": 2, "intent_p2": 2, "intent_p3": 2, "qoffset_x": 4, "qoffset_y": 5, "qoffset_z": 6}
    seeds = [
        *(text.encode() for text in texts),
        matlab_vector("TranslationTransform_double_3_3", [1, 2, 3]) + matlab_vector("fixed", []),
        image((3, 3, 3, 1, 3), intent_code=1007),
        image((3, 3, 3, 1, 3), intent_name="NREG_TRANS"),
        image((3, 3, 3, 3), intent_code=2006),
        image((3, 3, 3, 3), descrip="MRtrix version: 3"),
        image((3, 3, 3, 3), intent_code=2007, qform_code=1, **reference),
        nib.MGHImage(np.zeros((2, 2, 2), np.uint8), np.eye(4)).to_bytes(),
    ]
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main()
