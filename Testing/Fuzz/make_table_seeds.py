"""Writes a seed of each kind of table into a folder."""

import sys
from pathlib import Path

DIRECTIONS = ["0 0 0", "1 0 0", "0 1 0", "0 0 1", ".7 .7 0", ".7 0 .7", "0 .7 .7", ".7 -.7 0", ".7 0 -.7"]
ROWS = [f"{each} {1000 * (n > 0)}" for n, each in enumerate(DIRECTIONS)]
NRRD = "NRRD0005\ntype: uchar\ndimension: 4\nsizes: 10 1 1 1\nkinds: list space space space\n"
NRRD += "encoding: raw\nDWMRI_b-value:=1000\n"
MIF = "mrtrix image\ndim: 1,1,1,9\nvox: 1,1,1,1\nlayout: +0,+1,+2,+3\ndatatype: UInt8\n"
SEEDS = {
    "grad": "\n".join(ROWS),
    "bvec": "\n".join(DIRECTIONS),
    "nrrd": NRRD
    + "".join(f"DWMRI_gradient_{n:04}:={each}\n" for n, each in enumerate(DIRECTIONS))
    + "DWMRI_NEX_0008:=2\n\n",
    "matrix": NRRD + "DWMRI_B-matrix_0000:=1 1 0 1 0 0\nDWMRI_NEX_0000:=10\n\n",
    "mif": MIF + "".join(f"dw_scheme: {row.replace(' ', ',')}\n" for row in ROWS) + "file: . 500\nEND\n",
    "freesurfer": "# colours\n1 Left-Cortex 70 130 180 0 # old\n",
    "snap": '  1 255 0 0 1 1 1 "Left cortex"\n',
    "bids": 'sep=;\nindex\tname\n1\t"a ""b"""\n2\té\n',
}

folder = Path(sys.argv[1])
folder.mkdir(exist_ok=True)
for name, text in SEEDS.items():
    (folder / name).write_text(text, encoding="utf-8")
(folder / "wide").write_text(SEEDS["bids"], encoding="utf-16")
