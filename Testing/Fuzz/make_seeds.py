"""Writes small files of every kind into a folder, for the fuzzer to start from."""

import gzip
import sys
import zlib
from pathlib import Path

import nibabel as nib
import numpy as np

TENSORS = np.tile(np.array([3, 0.1, 0.2, 2, 0.3, 1], np.float32), (2, 2, 2, 1))
AFFINE = np.array([[0, 2, 0, 1], [1.5, 0, 0.1, 2], [0, 0, 3, 3], [0, 0, 0, 1]])


def nifti_seeds() -> list[bytes]:
    seeds = []
    arrays = (
        TENSORS,
        TENSORS[:, :, :, None],
        TENSORS[..., :3],
        TENSORS[..., 0],
        np.pad(TENSORS, [(0, 0)] * 3 + [(2, 0)]),
    )
    for kind in nib.Nifti1Image, nib.Nifti2Image:
        for number, array in enumerate(arrays):
            image = kind(array, AFFINE, kind.header_class(endianness="<>"[number % 2]))
            image.set_data_dtype([np.float32, np.float64, np.int16][number % 3])
            image.set_qform(AFFINE, 1)
            image.set_sform(AFFINE, number % 3)
            image.header["intent_code"] = 1005 if array.ndim == 5 else 0
            image.header.extensions.append(nib.nifti1.Nifti1Extension(6, b"a comment"))
            seeds += [image.to_bytes(), gzip.compress(image.to_bytes())]
        afni = kind(np.tile(TENSORS, 4)[:, :, :, None, :21], AFFINE)
        afni.header.extensions.append(nib.nifti1.Nifti1Extension(4, b"Dxx~Dxy~Dyy~Dxz~Dyz~Dzz"))
        seeds.insert(0, afni.to_bytes())
        seeds.append(seeds[-2].replace(b"n+", b"ni"))
    return seeds


def nrrd_seeds() -> list[bytes]:
    raw = TENSORS.tobytes()
    start = b"NRRD0005\n# comment\ntype: float\ndimension: 4\nendian: little\nkey:=value\n"
    spaces = [
        b"sizes: 6 2 2 2\nspace: RAS\nspace directions: none (1,0,0) (0,2,0) (0,0,3)\nspace origin: (1,2,3)\n"
        b'kinds: 3D-symmetric-matrix space space space\nspace units: "um" "um" "um"\n'
        b"measurement frame: (0,1,0) (1,0,0) (0,0,1)\n",
        b"sizes: 2 2 2 6\nspacings: 1 2 3 nan\naxis mins: 0 0 0 nan\ncenters: cell cell node ???\n"
        b'labels: "a" "b" "c" "d"\n',
        b"sizes: 7 2 3 1\nkinds: 3D-masked-symmetric-matrix domain domain domain\nthicknesses: nan 1 1 1\n",
        b"sizes: 9 2 1 2\nkinds: 3D-matrix domain domain domain\nspace: left-anterior-superior\n",
    ]
    ends = [
        b"encoding: raw\nbyte skip: -1\n\n" + raw,
        b"encoding: gzip\n\n" + gzip.compress(raw[:100]) + gzip.compress(raw[100:]),
        b"encoding: hex\n\n" + raw.hex().encode(),
        b"encoding: text\n\n" + b"3 0 0 2 0 1\n" * 8,
        b"encoding: raw\nline skip: 0\ndata file: LIST\nin.img\nin.img\n",
        b"encoding: raw\ndata file: part%02d 0 1 1\n",
    ]
    return [start + space + end for space in spaces for end in ends]


def metaimage_seeds() -> list[bytes]:
    start = (
        b"ObjectType = Image\nNDims = 3\nDimSize = 2 2 2\nElementNumberOfChannels = 6\nElementType = MET_FLOAT\n"
        b"TransformMatrix = 0 1 0 1 0 0 0 0 1\nOffset = 1 2 3\nElementSpacing = 1 2 3\nAnatomicalOrientation = RAI\n"
    )
    return [
        start + b"BinaryDataByteOrderMSB = False\nElementDataFile = LOCAL\n" + TENSORS.tobytes(),
        start + b"CompressedData = True\nElementDataFile = LOCAL\n" + zlib.compress(TENSORS.tobytes()),
        start + b"JDTI_Layout = jdti upper ras\nHeaderSize = -1\nElementDataFile = in.img\n",
        start + b"BinaryData = False\nElementDataFile = LOCAL\n" + b"3 0 0 2 0 1\n" * 8,
    ]


def mrtrix_seeds() -> list[bytes]:
    start = b"mrtrix image\ndim: 2,2,2,6\nvox: 1,2,3,nan\ncomments: a # b\n"
    start += b"transform: 0,1,0,1\ntransform: 1,0,0,2\ntransform: 0,0,1,3\n"
    attached = [
        (start + middle + b"file: . 256\nEND\n").ljust(256, b"\0") + TENSORS.tobytes()
        for middle in (
            b"layout: -1,+2,+3,+0\ndatatype: Float32LE\n",
            b"layout: +2,-0,+3,-1\ndatatype: Int16BE\nscaling: 1,0.5\njdti_layout: jdti upper fsl\n",
        )
    ]
    mask = b"mrtrix image\ndim: 3,3,2\nvox: 1,1,1\nlayout: +0,+1,+2\ndatatype: Bit\nfile: in.img 3\n"
    parts = start + b"layout: +0,+1,+2,+3\ndatatype: Float32LE\nfile: part00\nfile: part01\n"
    return [*attached, *map(gzip.compress, attached), mask, parts]


def vtk_seeds() -> list[bytes]:
    start = b"# vtk DataFile Version 3.0\ntitle\n%s\nDATASET STRUCTURED_POINTS\nDIMENSIONS 2 2 2\nSPACING 1 2 3\n"
    start += (
        b"ORIGIN 0 0 1\nDIRECTION 0 1 0 1 0 0 0 0 1\nPOINT_DATA 8\nSCALARS s unsigned_char 1\nLOOKUP_TABLE default\n"
    )
    return [
        start % b"ASCII" + b"1 1 1 1\n0 1 1 1\nTENSORS t double\n" + b"3 0 0 0 2 0 0 0 1\n" * 8,
        start % b"BINARY" + bytes(8) + b"\nTENSORS6 t float\n" + TENSORS.astype(">f4").tobytes(),
        start % b"BINARY" + bytes(range(8)),
    ]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "corpus").mkdir(exist_ok=True)
    for name in "in.img", "part00", "part01":
        (folder / name).write_bytes(TENSORS.tobytes() * 8)
    for number, seed in enumerate(nifti_seeds() + nrrd_seeds() + metaimage_seeds() + mrtrix_seeds() + vtk_seeds()):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
