"""NRRD and MetaImage headers as other programs and locales write them."""

import gzip
import json

import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_array_equal

VALUES = np.tile(np.float32([2, 0.1, 0.2, 1, 0.1, 1]), (4, 4, 4, 1))
NRRD = "NRRD0005\ntype: float\ndimension: 4\nsizes: 6 4 4 4\n"
NRRD += "kinds: 3D-symmetric-matrix domain domain domain\nendian: little\n"
SPACE = "space: LPS\nspace directions: none (1,0,0) (0,1,0) (0,0,2)\n"
META = "ObjectType = Image\nNDims = 3\nDimSize = 4 4 4\nElementNumberOfChannels = 6\nElementType = MET_FLOAT\n"


@pytest.fixture
def jdti(run_jdti, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return run_jdti


def write(name, header, data=None):
    with open(name, "wb") as file:
        file.write(header.encode() + (VALUES.tobytes() if data is None else data))


def affine_of(jdti, name):
    return np.array(json.loads(jdti("info", name, "--json").stdout)["affine"])


def test_decimal_commas_are_refused(jdti):
    write("a.nrrd", NRRD + "space: LPS\nspace directions: none (1,5,0,0) (0,1,5,0) (0,0,2,5)\nencoding: raw\n\n")
    write("b.nrrd", NRRD + SPACE + "encoding: text\n\n", b"2 0,1 0,2 1 0,1 1\n" * 64)
    for name in "a.nrrd", "b.nrrd":
        assert "decimal commas" in jdti("info", name, status=1).stderr


def test_the_data_may_be_the_end_of_a_gzip_file(jdti):
    write("d.gz", "", gzip.compress(bytes(352) + VALUES.tobytes()))
    write("a.nhdr", NRRD + SPACE + "encoding: gzip\nbyte skip: -1\ndata file: d.gz\n", b"")
    jdti("convert", "a.nhdr", "b.nrrd")
    assert_array_equal(nrrd.read("b.nrrd")[0].T, VALUES)


@pytest.mark.parametrize(
    "unit, millimetres", [("meters", 1000), ("metre", 1000), ("microns", 1e-3), ("cm", 10), ("mm", 1)]
)
def test_units_of_space(jdti, unit, millimetres):
    write("a.nrrd", NRRD + SPACE + f'space units: "{unit}" "{unit}" "{unit}"\nencoding: raw\n\n')
    assert affine_of(jdti, "a.nrrd")[2, 2] == 2 * millimetres


def test_a_stub_axis_gives_a_file_that_teem_reads(jdti, run_peer):
    header = NRRD.replace("6 4 4 4", "6 1 8 8").replace("matrix domain", "matrix stub")
    write("a.nrrd", header + "space: LPS\nspace directions: none none (1,0,0) (0,1,0)\nencoding: raw\n\n")
    jdti("smooth", "a.nrrd", "b.nrrd")
    assert "max: 2" in run_peer("teem-unu", "minmax", "b.nrrd").stdout


def test_the_fields_of_metaio_win_over_those_of_a_user(jdti):
    fields = "Offset = 10 20 30\norigin = site A\nposition = 1 2 3\norientation = supine\n"
    write("a.mha", META + fields + "ElementDataFile = LOCAL\n")
    jdti("smooth", "a.mha", "b.mha")
    image = sitk.ReadImage("b.mha")
    assert image.GetOrigin() == (10, 20, 30)
    assert [image.GetMetaData(key) for key in ("origin", "position", "orientation")] == ["site A", "1 2 3", "supine"]


def test_metaimage_in_microns_with_an_image_position(jdti):
    write(
        "a.mha", META + "ImagePosition = 0 0 30\nElementSpacing = 2 2 2\nDistanceUnits = um\nElementDataFile = LOCAL\n"
    )
    jdti("smooth", "a.mha", "b.mha")
    assert_array_equal(affine_of(jdti, "b.mha")[2], [0, 0, 0.002, 0.03])
    assert sitk.ReadImage("b.mha").GetSpacing() == (2, 2, 2)


def test_carriage_returns_alone_are_named(jdti):
    write("a.mhd", (META + "ElementDataFile = a.raw\n").replace("\n", "\r"), b"")
    assert "carriage return" in jdti("info", "a.mhd", status=1).stderr


@pytest.mark.parametrize("name", ["a%20b.mhd", "50%done.nhdr", "a\tb.nhdr", "a b.mih"])
def test_names_that_a_detached_header_cannot_hold(jdti, tmp_path, name):
    assert "cannot name" in jdti("phantom", name, "--size", 4, status=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_mask_and_a_transform_of_itk_suit_a_nrrd_in_microns(jdti):
    write(
        "a.nrrd",
        NRRD
        + SPACE.replace("(1,", "(50,").replace(",1,", ",50,").replace(",2)", ",50)")
        + 'space units: "um" "um" "um"\nencoding: raw\n\n',
    )
    jdti("metrics", "a.nrrd", "--md", "md.nrrd")
    sitk.WriteImage(sitk.ReadImage("md.nrrd") > 0, "mask.nrrd")
    sitk.WriteTransform(sitk.TranslationTransform(3, (0.1, 0, 0)), "x.tfm")
    jdti("resample", "a.nrrd", "b.nrrd", "--like", "a.nrrd", "-t", "x.tfm", "--mask", "mask.nrrd")
    assert (nrrd.read("b.nrrd")[0][0] > 0).all()
