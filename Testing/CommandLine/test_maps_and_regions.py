"""Maps and labels through transforms, and statistics by region."""

import csv
import io
import json

import nibabel as nib
import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from tensor_files import nifti_image, oblique_affine, random_tensors

SHAPE, AFFINE = (14, 12, 10), oblique_affine()
LIKE = oblique_affine(-1) @ nib.affines.from_matvec(0.7 * np.eye(3), [-13, 0, 0])
MAP = np.float32(ndimage.gaussian_filter(np.random.default_rng(0).normal(size=SHAPE), 1))
LABELS = np.array([0, 3, 17, 100, 2035])[np.indices(SHAPE).sum(0) // 7]
WORLD = random_tensors(SHAPE)


@pytest.fixture
def cli(run_jdti, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("map.nii", MAP)
    save("labels.nii", np.int16(LABELS))
    save("like.nii", np.zeros((19, 16, 14), np.uint8), LIKE)
    sitk.WriteTransform(sitk.Euler3DTransform((-20, 10, 40), 0.1, 0.2, 0, (1, 0, 0)), "x.tfm")
    field = nib.Nifti1Image(np.sin(np.indices((19, 16, 14)) / 3).transpose(1, 2, 3, 0)[:, :, :, None], LIKE)
    field.header.set_intent("vector")
    field.to_filename("warp.nii")
    for layout in "fsl", "mrtrix":
        nifti_image(WORLD, AFFINE, layout).to_filename(f"{layout}.nii")
    return run_jdti


def save(name, values, affine=AFFINE):
    nib.Nifti1Image(values, affine, dtype=values.dtype).to_filename(name)


def values_of(name):
    return np.asarray(nib.load(name, mmap=False).dataobj)


def by_simpleitk(name, interpolator):
    warp = sitk.DisplacementFieldTransform(sitk.ReadImage("warp.nii", sitk.sitkVectorFloat64))
    chain = sitk.CompositeTransform([sitk.ReadTransform("x.tfm"), warp])
    return sitk.GetArrayFromImage(
        sitk.Resample(sitk.ReadImage(name), sitk.ReadImage("like.nii"), chain, interpolator)
    ).T


CHAIN = "--like", "like.nii", "-t", "warp.nii", "-t", "x.tfm", "--force"


def test_a_map_goes_through_the_chain_as_in_simpleitk(cli):
    assert "warning" not in cli("resample", "map.nii", "out.nii", *CHAIN).stderr
    assert values_of("out.nii").dtype == np.float32 and np.count_nonzero(values_of("out.nii")) > 2000
    assert_allclose(values_of("out.nii"), by_simpleitk("map.nii", sitk.sitkLinear), atol=1e-5)


@pytest.mark.parametrize("interpolation", ["linear", "cubic"])
def test_a_map_agrees_with_mrtransform(cli, run_peer, interpolation):
    np.savetxt("m.txt", nib.affines.from_matvec(nib.eulerangles.euler2mat(0.05, 0.02), [1, -1, 0.5]))
    cli("resample", "map.nii", "out.nii", "--like", "like.nii", "-t", "mrtrix:m.txt", "--interpolation", interpolation)
    peer = ["-template", "like.nii", "-linear", "m.txt", "-oversample", "1", "-strides", "like.nii", "-interp"]
    run_peer("mrtransform", "map.nii", "peer.nii", *peer, interpolation)
    # MRtrix's linear weights fade in the outer half voxel.
    inner = ndimage.binary_erosion(values_of("peer.nii") != 0, iterations=3)
    assert inner.sum() > 200
    assert_allclose(values_of("out.nii")[inner], values_of("peer.nii")[inner], atol=1e-5)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint16", "int32", "uint32", "int64", "float32"])
def test_labels_keep_their_values_and_type(cli, run_peer, dtype):
    labels = (LABELS * (100_003 if "32" in dtype and dtype != "float32" else 1)).astype(dtype)
    save("labels.nii", labels)
    expected = by_simpleitk("labels.nii", sitk.sitkNearestNeighbor)
    for name in "out.nii.gz", "out.nrrd", "out.mha", "out.mif":
        cli("resample", "labels.nii", name, *CHAIN, "--kind", "label")
    run_peer("mrconvert", "out.mif", "mif.nii")
    for found in (
        values_of("out.nii.gz"),
        nrrd.read("out.nrrd")[0],
        sitk.GetArrayFromImage(sitk.ReadImage("out.mha")).T,
        values_of("mif.nii"),
    ):
        assert_array_equal(found, expected, strict=True)


def test_the_kind_is_told_from_the_values_or_asked_for(cli):
    for mask in np.uint8(LABELS > 3) * 255, np.float32(LABELS > 3):
        save("mask.nii", mask)
        cli("resample", "mask.nii", "out.nii", *CHAIN)
        assert_array_equal(values_of("out.nii"), by_simpleitk("mask.nii", sitk.sitkNearestNeighbor), strict=True)
    assert "--kind label" in cli("resample", "labels.nii", "out.nii", *CHAIN, status=1).stderr
    cli("resample", "labels.nii", "out.nii", *CHAIN, "--kind", "scalar")
    assert values_of("out.nii").dtype == np.float32 and len(np.unique(values_of("out.nii"))) > 100
    save("floats.nii", np.float32(LABELS))
    assert "look like labels" in cli("resample", "floats.nii", "out.nii", *CHAIN).stderr
    assert "not whole" in cli("resample", "map.nii", "out.nii", *CHAIN, "--kind", "label", status=1).stderr
    save("v1.nii", np.stack([MAP] * 3, -1))
    assert "must be turned" in cli("resample", "v1.nii", "out.nii", *CHAIN, status=1).stderr
    cli("resample", "v1.nii", "out.nii", *CHAIN, "--kind", "scalar")
    assert_allclose(values_of("out.nii")[..., 2], by_simpleitk("map.nii", sitk.sitkLinear), atol=1e-5)


def test_a_coarser_map_is_averaged_and_nan_does_not_spread(cli):
    stripes = np.float32(np.indices(SHAPE)[0] % 2 + 0.5)
    stripes[6, 6, 6] = np.nan
    save("stripes.nii", stripes)
    cli("resample", "stripes.nii", "out.nii", "--spacing", "6,2.5,3")
    assert np.abs(values_of("out.nii")[1:-1] - 1).max() < 0.25


def table_of(cli, *words):
    return list(csv.DictReader(io.StringIO(cli("regions", *words).stdout)))


def test_regions_agree_with_mrstats_and_numpy(cli, run_peer):
    rows = table_of(cli, "fsl.nii", "mrtrix.nii", "--labels", "labels.nii")
    assert [(row["file"], int(row["label"])) for row in rows] == [
        (f, k) for f in ("fsl.nii", "mrtrix.nii") for k in (3, 17, 100, 2035)
    ]
    run_peer("tensor2metric", "mrtrix.nii", *["-fa", "fa.nii", "-adc", "md.nii", "-ad", "ad.nii", "-rd", "rd.nii"])
    for row in rows:
        inside = (int(row["label"]) == LABELS) & WORLD.any((3, 4))
        assert (int(row["voxels"]), int(row["background_voxels"])) == (
            inside.sum(),
            (int(row["label"]) == LABELS).sum() - inside.sum(),
        )
        assert float(row["volume_mm3"]) == pytest.approx(15 * inside.sum(), rel=1e-5)
        assert_allclose([float(row[f"d{a}{a}_mean"]) for a in "xyz"], WORLD[inside].mean(0).diagonal(), rtol=1e-5)
        save("region.nii", np.uint8(inside))
        for name in ("fa", "md", "ad", "rd") if row["file"] == "fsl.nii" else ():
            peer = run_peer(
                "mrstats", f"{name}.nii", *["-mask", "region.nii", "-output", "mean", "-output", "std"]
            ).stdout
            assert_allclose([float(row[f"{name}_mean"]), float(row[f"{name}_sd"])], np.float64(peer.split()), rtol=1e-4)
    nib.load("labels.nii").as_reoriented([[2, -1], [0, 1], [1, 1]]).to_filename("other.nii")
    assert table_of(cli, "fsl.nii", "--labels", "other.nii", "--max-memory", 1, "--threads", 1) == rows[:4]


def test_an_empty_region_has_empty_cells_and_a_wild_fit_is_left_out(cli):
    world = WORLD * (LABELS != 17)[..., None, None]
    world[13, 11, 9] *= 1e6
    nifti_image(world, AFFINE, "fsl").to_filename("holes.nii")
    rows = table_of(cli, "holes.nii", "--labels", "labels.nii")
    assert (rows[1]["voxels"], rows[1]["fa_mean"], rows[1]["md_sd"]) == ("0", "", "")
    assert rows[3]["wild_voxels"] == "1" and float(rows[3]["md_mean"]) < 2e-3


TABLES = {
    "freesurfer": "#No. Label Name:   R   G   B   A\n\n0   Unknown  0 0 0 0\n3\tLeft-Cortex\t205 62 78 0\n"
    "17  Hippocampe-é  220 216 20 0 # old\n",
    "snap": '# IDX -R- -G- -B- -A-- VIS MSH LABEL\n    3   255 0 0    1  1  1    "Left-Cortex"\n'
    '   17  0 255 0  0.5 1 1  "Hippocampe-é"\n',
    "bids": "color\tindex\tname\tabbreviation\nff0000\t3\tLeft-Cortex\tLC\n00ff00\t17\tHippocampe-é\tn/a\n",
    "csv": '"index","name"\n3,"Left-Cortex"\n17,Hippocampe-é\n,\n',
    "semicolons": "sep=;\nIndex;Name\n3;Left-Cortex\n17;Hippocampe-é",
    "plain": "3 Left-Cortex\n17 Hippocampe-é\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_names_are_read_as_people_save_them(cli, tmp_path, form):
    for encoding, end in (
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("cp1252", "\r"),
    ):
        (tmp_path / "names").write_bytes(TABLES[form].replace("\n", end).encode(encoding))
        rows = table_of(cli, "fsl.nii", "--labels", "labels.nii", "--names", "names")
        assert [row["name"] for row in rows] == ["Left-Cortex", "Hippocampe-é", "", ""], encoding
        said = cli("regions", "fsl.nii", "--labels", "labels.nii", "--names", "names").stderr
        assert ("is not Unicode" in said) == (encoding == "cp1252")


def test_no_name_becomes_a_formula(cli, tmp_path):
    (tmp_path / "fsl.nii").rename("=1+1.nii")
    (tmp_path / "n.tsv").write_text('index\tname\n3\t@SUM(A1)\n17\t-2, "x"\n100\t+a;=b\n2035\tplain\n')
    cli("regions", "=1+1.nii", "--labels", "labels.nii", "--names", "n.tsv", "-o", "out.csv", "--report", "r.json")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == ["'@SUM(A1)", '\'-2, "x"', "'+a;=b", "plain"] and rows[0][
        "file"
    ] == "'=1+1.nii"
    assert json.loads((tmp_path / "r.json").read_text())["regions"][0]["name"] == "@SUM(A1)"


def test_what_would_give_a_wrong_table_is_refused(cli, tmp_path):
    cli("convert", "fsl.nii", "scaled.nii", "--scale", 1000)
    (tmp_path / "twice").write_text("3 a\n3 b\n")
    for words, cause in [
        ("fsl.nii --labels like.nii", "another grid"),
        ("fsl.nii --labels map.nii", "not whole"),
        ("fsl.nii mrtrix.nii scaled.nii --labels labels.nii", "scaled.nii"),
        ("fsl.nii --labels labels.nii --names twice", "line 2"),
        ("fsl.nii --labels labels.nii --names map.nii", "line 1"),
    ]:
        assert cause in cli("regions", *words.split(), "-o", "out.csv", status=1).stderr
    assert not (tmp_path / "out.csv").exists()
    assert (
        "would hold both"
        in cli("regions", "fsl.nii", "--labels", "labels.nii", "-o", "fsl.nii", "--force", status=2).stderr
    )
