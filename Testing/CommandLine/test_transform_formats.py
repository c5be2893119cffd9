"""Each tool's transforms, against that tool or a library that reads them."""

import h5py
import nibabel as nib
import nitransforms
import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
import tensor_reference as reference
import world_tensors as world
from fsl.data.image import Image
from fsl.transform import flirt, fnirt, nonlinear
from nibabel.affines import apply_affine, from_matvec
from read_places import SHAPE, TARGET_SHAPE, Pair, load_places, save_places, save_scalars, save_vectors
from scipy import ndimage
from world_tensors import FLIP, rotation

# From the reference to the moving image, in RAS.
MATRIX = from_matvec(rotation(15, -25, 35) @ [[1.1, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]], [2, -3, 1])
FLIP4 = from_matvec(FLIP)


def make_pair(run_jdti, folder, moving_hand=-1, reference_hand=1):
    affine = from_matvec(np.eye(3), [1, -2, 3]) @ world.centred(
        SHAPE, rotation(10, -20, 25) * [2 * moving_hand, 2.5, 3]
    )
    target = world.centred(TARGET_SHAPE, rotation(-25, 5, 15) * [2, 1.5 * reference_hand, 2.5])
    return Pair(run_jdti, folder, affine, target)


@pytest.fixture
def pair(run_jdti, tmp_path):
    return make_pair(run_jdti, tmp_path)


@pytest.fixture(params=[(1, 1), (1, -1), (-1, 1), (-1, -1)], ids=str)
def any_pair(request, run_jdti, tmp_path):
    return make_pair(run_jdti, tmp_path, *request.param)


def warped(points):
    return apply_affine(MATRIX, points) + 2 * np.sin(points[..., [1, 2, 0]] / 12)


def saved_text(path, matrix, **options):
    np.savetxt(path, matrix, **options)
    return path


def save_flirt(path, matrix, moving, fixed):
    return saved_text(path, flirt.toFlirt(np.linalg.inv(matrix), Image(moving), Image(fixed), "world", "world"))


def save_fnirt(path, places, moving, fixed, kind="relative"):
    moving, fixed = Image(moving), Image(fixed)
    field = nonlinear.DeformationField(
        places, header=fixed.header, src=moving, ref=fixed, srcSpace="world", refSpace="world", defType="absolute"
    )
    field = fnirt.toFnirt(field)
    values = field.data if field.deformationType == kind else nonlinear.convertDeformationType(field, kind)
    return save_vectors(path, values, fixed.voxToWorldMat, 2006)


def save_itk(path, matrix):
    lps = FLIP4 @ matrix @ FLIP4
    sitk.WriteTransform(sitk.AffineTransform(lps[:3, :3].ravel(), lps[:3, 3]), str(path))
    return path


def through_itk(transform, points):
    return np.apply_along_axis(lambda p: transform.TransformPoint(p.tolist()), -1, points @ FLIP) @ FLIP


def test_flirt_matrices(any_pair, tmp_path):
    pair, expected = any_pair, apply_affine(MATRIX, any_pair.points)
    pair.check(expected, f"fsl:{save_flirt(tmp_path / 'a.mat', MATRIX, pair.moving, pair.reference)}")
    back = save_flirt(tmp_path / "b.mat", np.linalg.inv(MATRIX), pair.reference, pair.moving)
    for spelling in [f"[fsl:{back},1]", f"fsl:[{back}, 1]", f"FSL:{back},1"]:
        assert np.abs(pair.places(spelling) - expected).max() < 0.01


def test_a_flirt_matrix_suits_a_converted_copy_of_its_image(run_jdti, run_peer, tmp_path):
    sagittal = world.centred(SHAPE, rotation(10, -5, 5) @ [[0, 0, 3], [-2, 0, 0], [0, -2.5, 0]])
    pair = Pair(run_jdti, tmp_path, sagittal, world.centred(TARGET_SHAPE, np.eye(3)))
    matrix = save_flirt(tmp_path / "a.mat", MATRIX, pair.moving, pair.reference)
    run_peer("mrconvert", pair.moving, tmp_path / "copy.mif")
    run_jdti(
        "resample",
        tmp_path / "copy.mif",
        tmp_path / "out.mif",
        "--like",
        pair.reference,
        "-t",
        f"fsl:{matrix}",
        "--reorient",
        "none",
    )
    run_peer("mrconvert", tmp_path / "out.mif", tmp_path / "out.nii")
    read = load_places(tmp_path / "out.nii")
    assert np.abs(read - apply_affine(MATRIX, pair.points)).max() < 0.01


@pytest.mark.parametrize("kind", ["relative", "absolute"])
def test_fnirt_fields(any_pair, tmp_path, kind):
    pair = any_pair
    pair.check(
        warped(pair.points), save_fnirt(tmp_path / "w.nii.gz", warped(pair.points), pair.moving, pair.reference, kind)
    )


@pytest.mark.parametrize("kind", ["relative", "absolute"])
@pytest.mark.parametrize("degrees", [0, 90, 120, 180])
def test_a_field_shows_its_kind_under_any_turn(pair, tmp_path, kind, degrees):
    expected = pair.points @ rotation(*np.full(3, degrees / 3**0.5)) * 1.2
    field = save_fnirt(tmp_path / "w.nii", expected, pair.moving, pair.reference, kind)
    assert np.abs(pair.places(field) - expected).max() < 0.01


def test_fnirt_coefficients(any_pair, tmp_path):
    pair, knots = any_pair, np.array([4, 3, 1])
    sizes = nib.affines.voxel_sizes(pair.target)
    coefficients = np.random.default_rng(0).normal(size=(5, 5, 7, 3)).astype(np.float32) * [0.5, 0.3, 0.02]
    premat = np.loadtxt(save_flirt(tmp_path / "a.mat", MATRIX, pair.moving, pair.reference))
    image = nib.Nifti1Image(coefficients.astype(np.float32), None)
    image.header.set_sform(premat, 1)
    image.header.set_qform(from_matvec(np.diag(knots), TARGET_SHAPE), 1)
    for name, value in zip(["code", "p1", "p2", "p3"], [2007, *sizes], strict=True):
        image.header[f"intent_{name}"] = value
    image.to_filename(tmp_path / "coef.nii")

    # FNIRT lays its knots out in FSL's coordinates.
    points = apply_affine(Image(pair.reference).getAffine("world", "fsl"), pair.points)
    indices = np.moveaxis(points / sizes / knots + (knots > 1), -1, 0)
    options = {"order": 3, "prefilter": False, "mode": "grid-constant"}
    spline = np.stack([ndimage.map_coordinates(coefficients[..., c], indices, **options) for c in range(3)], -1)
    moved = apply_affine(np.linalg.inv(premat), points) + spline
    expected = apply_affine(Image(pair.moving).getAffine("fsl", "world"), moved)
    assert np.abs(pair.places(tmp_path / "coef.nii") - expected).max() < 0.01
    assert "another extent" in pair.refusal(tmp_path / "coef.nii", options=("--like", pair.moving))


def test_fsls_own_files(run_jdti, data, tmp_path):
    folder = data / "transforms/fsl"
    moving, fixed = Image(folder / "src.nii.gz"), Image(folder / "ref.nii.gz")
    # A larger image in the same place, so that every point falls inside.
    source = save_places(tmp_path / "in", (40, 50, 40), world.centred((40, 50, 40), 5 * np.eye(3)))
    field = fnirt.fromFnirt(fnirt.readFnirt(str(folder / "displacementfield.nii.gz"), moving, fixed), "world", "world")
    points = world.voxel_centres(fixed.shape, fixed.voxToWorldMat)
    expected = field.transform(points.reshape(-1, 3)).reshape(points.shape)
    affine = flirt.fromFlirt(np.loadtxt(folder / "src2ref.mat"), moving, fixed, "world", "world")
    for name, places in [
        ("displacementfield.nii.gz", expected),
        ("coefficientfield.nii.gz", expected),
        ("src2ref.mat", apply_affine(np.linalg.inv(affine), points)),
    ]:
        transform = f"fsl:{folder / name},moving={folder / 'src.nii.gz'}"
        options = ["--like", folder / "ref.nii.gz", "--reorient", "none", "--order", "diagonal", "--force"]
        run_jdti("resample", source, tmp_path / "out.nii", "-t", transform, *options)
        assert np.abs(load_places(tmp_path / "out.nii") - places).max() < 0.01, name


def test_mrtrix_matrices_and_warps(any_pair, run_peer, tmp_path):
    pair = any_pair
    places = save_vectors(tmp_path / "p.nii", world.voxel_centres(SHAPE, pair.affine), pair.affine)

    def by_mrtransform(*options):
        fixed = ["-template", pair.reference, "-interp", "linear", "-oversample", 1, "-strides", pair.reference]
        run_peer("mrtransform", places, tmp_path / "theirs.nii", *fixed, *options, "-force")
        return nib.load(tmp_path / "theirs.nii").get_fdata()

    bare = saved_text(tmp_path / "bare.txt", MATRIX[:3])
    pair.check(by_mrtransform("-linear", bare), f"mrtrix:{bare}")
    run_peer("transformcalc", bare, "half", tmp_path / "half.txt")
    pair.check(by_mrtransform("-linear", tmp_path / "half.txt"), tmp_path / "half.txt")
    unnamed = save_vectors(tmp_path / "unnamed.nii", warped(pair.points), pair.target)
    expected = by_mrtransform("-warp", unnamed)
    pair.check(expected, f"mrtrix:{unnamed}")
    run_peer("mrconvert", unnamed, tmp_path / "warp.nii", "-strides", "-2,3,-1,4")
    pair.check(expected, tmp_path / "warp.nii")
    run_peer("mrconvert", unnamed, tmp_path / "warp.mif", "-strides", "3,-4,2,1")
    pair.check(expected, tmp_path / "warp.mif")
    run_peer("warpconvert", unnamed, "deformation2displacement", tmp_path / "shifts.nii")
    assert ",relative" in pair.refusal(tmp_path / "shifts.nii")
    assert np.abs(pair.places(f"{tmp_path / 'shifts.nii'},relative") - expected).max() < 0.01


def test_freesurfer_afni_and_niftyreg(any_pair, tmp_path):
    pair, expected = any_pair, apply_affine(MATRIX, any_pair.points)
    affine = nitransforms.linear.Affine(MATRIX, reference=pair.reference)
    moving = save_scalars(tmp_path / "moving.nii", SHAPE, pair.affine)
    for name, kind in [("a.lta", "fs"), ("a.aff12.1D", "afni")]:
        affine.to_filename(tmp_path / name, fmt=kind, moving=nib.load(moving))
        pair.check(expected, tmp_path / name)
    rows = saved_text(tmp_path / "rows.1D", np.loadtxt(tmp_path / "a.aff12.1D").reshape(3, 4))
    assert np.abs(pair.places(f"afni:{rows}") - expected).max() < 0.01
    pair.check(expected, f"niftyreg:{saved_text(tmp_path / 'aladin.txt', MATRIX)}")
    for kind, vectors in enumerate([warped(pair.points), warped(pair.points) - pair.points]):
        header = {"intent_name": "NREG_TRANS", "intent_p1": kind}
        field = save_vectors(tmp_path / "field.nii", vectors[..., None, :], pair.target, 1007, **header)
        assert np.abs(pair.places(field) - warped(pair.points)).max() < 0.01


@pytest.mark.parametrize(
    "name, kind",
    [
        ("freesurfer/mri_coreg.lta", "fs"),
        ("nitransforms/affine-RAS.fs.lta", "fs"),
        ("nitransforms/affine-RAS.fs.v2v.lta", "fs"),
        ("nitransforms/from-fsnative_to-scanner_mode-image.lta", "fs"),
        ("nitransforms/from-scanner_to-bold_mode-image.lta", "fs"),
        ("nitransforms/affine-RAS.afni", "afni"),
    ],
)
def test_real_matrices(run_jdti, data, tmp_path, name, kind):
    pair = Pair(run_jdti, tmp_path, world.centred(SHAPE, 5 * np.eye(3)), world.centred(TARGET_SHAPE, np.eye(3)))
    matrix = nitransforms.linear.load(data / "transforms" / name, fmt=kind).matrix.reshape(4, 4)
    assert np.abs(pair.places(data / "transforms" / name) - apply_affine(matrix, pair.points)).max() < 0.01


def volume_info(name, shape, affine):
    sizes = nib.affines.voxel_sizes(affine)
    rows = [shape, sizes, *(affine[:3, :3] / sizes).T, apply_affine(affine, np.array(shape) / 2)]
    keys = ["volume", "voxelsize", "xras", "yras", "zras", "cras"]
    lines = [f"{key} = {' '.join(map(str, row))}" for key, row in zip(keys, rows, strict=True)]
    return "\n".join([f"{name} volume info", "valid = 1", *lines])


def test_an_lta_given_the_wrong_way_round_gets_a_warning(pair, tmp_path):
    volumes = f"{volume_info('src', TARGET_SHAPE, pair.target)}\n{volume_info('dst', SHAPE, pair.affine)}"
    text = {"header": "type = 0\nnxforms = 1\n1 4 4", "footer": volumes, "comments": ""}
    saved_text(tmp_path / "back.lta", np.linalg.inv(pair.affine) @ MATRIX @ pair.target, **text)
    pair.places(tmp_path / "back.lta")
    assert "warning" in pair.stderr and "put ,1 after" in pair.stderr
    pair.check(apply_affine(MATRIX, pair.points), f"{tmp_path / 'back.lta'},1")


def test_afni_fields(run_jdti, tmp_path):
    pair = Pair(run_jdti, tmp_path, *(world.centred(shape, np.diag([-2, 2.5, 3])) for shape in (SHAPE, TARGET_SHAPE)))
    field = save_vectors(tmp_path / "WARP.nii", (warped(pair.points) - pair.points)[..., None, :] @ FLIP, pair.target)
    shifts = nitransforms.io.afni.AFNIDisplacementsField.from_filename(field).get_fdata()
    pair.check(pair.points + shifts, f"afni:{field}")


def test_a_freesurfer_image_is_a_reference(any_pair, tmp_path):
    for name in ["like.mgz", "like.mgh"]:
        nib.MGHImage(np.zeros(TARGET_SHAPE, np.uint8), any_pair.target).to_filename(tmp_path / name)
        assert np.abs(any_pair.places("identity", options=("--like", tmp_path / name)) - any_pair.points).max() < 0.01
        assert np.allclose(nib.load(tmp_path / "out.nii").affine, any_pair.target, atol=1e-4)
    (tmp_path / "like.mgh").write_bytes((tmp_path / "like.mgh").read_bytes()[:60])
    assert "cut short" in any_pair.refusal(options=("--like", tmp_path / "like.mgh"))


def test_chains_mix_tools_and_name_the_images_between(pair, tmp_path):
    middle = save_scalars(tmp_path / "t1, brain.nii", (11, 12, 13), world.centred((5, 5, 5), rotation(0, 9, 0) * 1.2))
    second = from_matvec(rotation(-5, 10, 5), [1, 1, -2])
    expected = apply_affine(second, warped(pair.points))
    warp = save_fnirt(tmp_path / "warp.nii", warped(pair.points), middle, pair.reference)
    premat = f"fsl:{save_flirt(tmp_path / 'pre.mat', second, pair.moving, middle)}"
    positions = f"mrtrix:{save_vectors(tmp_path / 'positions.nii', warped(pair.points), pair.target)}"
    itk = save_itk(tmp_path / "second.tfm", second)
    # As with applywarp --premat, the image between two of FSL's need not be named.
    pair.check(expected, warp, premat)
    pair.check(expected, warp, f"{premat},reference={middle}")
    pair.check(expected, f"[{warp}, moving={middle}]", itk)
    pair.check(expected, positions, "identity", f"{premat},reference={middle},moving={pair.moving}")
    pair.places(positions, premat)
    assert "warning" in pair.stderr and ",reference=IMAGE" in pair.stderr
    assert ",reference=IMAGE" in pair.refusal(premat, options=("--spacing", 2))


def test_a_field_on_another_grid_ends_where_it_ends(pair, tmp_path):
    shape = (9, 9, 3)
    affine = world.centred(shape, rotation(20, 0, 0) * 3)
    places = apply_affine(MATRIX, world.voxel_centres(shape, affine))
    indices = apply_affine(np.linalg.inv(affine), pair.points)
    beyond = (np.abs(indices - (np.array(shape) - 1) / 2) - (np.array(shape) - 1) / 2).max(-1)
    for field in [
        f"mrtrix:{save_vectors(tmp_path / 'a.nii', places, affine)}",
        save_fnirt(tmp_path / "b.nii", places, pair.moving, save_scalars(tmp_path / "grid.nii", shape, affine)),
    ]:
        read = pair.places(field)
        assert np.abs(read - apply_affine(MATRIX, pair.points))[beyond < 0].max() < 0.01
        assert np.array_equal(np.isnan(read[..., 0]), beyond > 0.5) and (beyond > 0.5).any()


ROWS = [1.1, 0.3, -0.1, -0.2, 0.9, 0.2, 0.3, 0.1, 1]
TURN, SHIFT, SCALES = [0.1, -0.2, 0.3], [1, -2, 3], [1.2, 0.9, 1.1]
CENTRE = [4, -3, 2]
GRID = [4, 5, 6, -30, -40, -45, 22, 20, 18, *rotation(3, -2, 4).ravel()]
VECTORS = list(np.random.default_rng(0).normal(size=360))
ITK_CLASSES = [
    ("AffineTransform", ROWS + SHIFT, CENTRE),
    ("BSplineDeformableTransform", VECTORS, GRID),
    ("BSplineSmoothingOnUpdateDisplacementFieldTransform", VECTORS, GRID),
    ("BSplineTransform", VECTORS, GRID),
    ("CenteredAffineTransform", ROWS + CENTRE + SHIFT, CENTRE),
    ("CenteredEuler3DTransform", TURN + CENTRE + SHIFT, [*CENTRE, 0]),
    ("ComposeScaleSkewVersor3DTransform", TURN + SHIFT + SCALES + TURN, CENTRE),
    ("DisplacementFieldTransform", VECTORS, GRID),
    ("Euler3DTransform", TURN + SHIFT, CENTRE),
    ("Euler3DTransform", TURN + SHIFT, [*CENTRE, 1]),
    ("FixedCenterOfRotationAffineTransform", ROWS + SHIFT, CENTRE),
    ("GaussianSmoothingOnUpdateDisplacementFieldTransform", VECTORS, GRID),
    ("IdentityTransform", [], []),
    ("MatrixOffsetTransformBase", ROWS + SHIFT, CENTRE),
    ("QuaternionRigidTransform", [0.1, -0.5, 0.5, 0.7, *SHIFT], CENTRE),
    ("Rigid3DTransform", [*rotation(10, 20, 30).ravel(), *SHIFT], CENTRE),
    ("ScalableAffineTransform", ROWS + SHIFT, CENTRE),
    ("ScaleLogarithmicTransform", TURN, CENTRE),
    ("ScaleSkewVersor3DTransform", TURN + SHIFT + SCALES + TURN + TURN[::-1], CENTRE),
    ("ScaleTransform", SCALES, CENTRE),
    ("ScaleVersor3DTransform", TURN + SHIFT + SCALES, CENTRE),
    ("Similarity3DTransform", [*TURN, *SHIFT, 1.2], CENTRE),
    ("TranslationTransform", SHIFT, []),
    ("VersorRigid3DTransform", TURN + SHIFT, CENTRE),
    ("VersorTransform", TURN, CENTRE),
]


def itk_text(path, *records):
    lines = ["#Insight Transform File V1.0"]
    for name, parameters, fixed in records:
        lines += [f"Transform: {name}_double_3_3"]
        lines += [" ".join(map(str, words)) for words in (["Parameters:", *parameters], ["FixedParameters:", *fixed])]
    path.write_text("\n".join(lines) + "\n")
    return path


def read_by_itk(path, text):
    """SimpleITK knows two classes only under the names of their twins, and some only within a composite."""
    text = text.replace("BSplineDeformable", "BSpline").replace(" Rigid3D", " Affine")
    path.write_text(text.replace("\nTransform:", "\nTransform: CompositeTransform_double_3_3\nTransform:"))
    return sitk.ReadTransform(str(path))


@pytest.mark.parametrize("record", ITK_CLASSES, ids=lambda record: record[0])
def test_every_itk_class(pair, tmp_path, record):
    path = itk_text(tmp_path / "t.tfm", record)
    theirs = read_by_itk(tmp_path / "theirs.tfm", path.read_text())
    assert np.abs(pair.places(path) - through_itk(theirs, pair.points)).max() < 1e-3


def through_slicer(path, points):
    """The spline's displacement is added to the bulk transform's result."""
    header, *parts = path.read_text().split("\nTransform:")
    spline, bulk = (read_by_itk(path.with_name("part.tfm"), f"{header}\nTransform:{part}\n") for part in parts)
    return through_itk(spline, points) - points + through_itk(bulk, points)


def test_a_b_spline_adds_to_its_bulk_transform(any_pair, tmp_path):
    path = itk_text(tmp_path / "t.tfm", ITK_CLASSES[1], ITK_CLASSES[0])
    assert np.abs(any_pair.places(path) - through_slicer(path, any_pair.points)).max() < 0.01


def test_slicers_own_files(pair, data, tmp_path):
    for name in ["Bspline-f-m.tfm", "FastNonrigidBSplineregistrationTransform.tfm"]:
        (tmp_path / name).write_bytes((data / "transforms/slicer" / name).read_bytes())
        assert np.abs(pair.places(tmp_path / name) - through_slicer(tmp_path / name, pair.points)).max() < 0.01
    composite = data / "transforms/slicer/BSplineLinearCompositeTransform.h5"
    assert np.abs(pair.places(composite) - through_itk(sitk.ReadTransform(str(composite)), pair.points)).max() < 0.01


def test_the_outside_marks_of_a_real_warp(run_jdti, data, tmp_path):
    warp, like = (data / "transforms/ants-cord" / name for name in ["warp_template2mt.nii.gz", "mt1.nii.gz"])
    field = nib.load(warp)
    vectors = field.get_fdata()[:, :, :, 0]
    marked = vectors.max(-1) > 1e30
    expected = world.voxel_centres(field.shape, field.affine)[~marked] + vectors[~marked] @ FLIP
    affine = from_matvec(np.eye(3), expected.mean(0)) @ world.centred((70, 70, 120), np.eye(3))
    options = ["--like", like, "-t", warp, "--reorient", "none", "--order", "diagonal"]
    run_jdti("resample", save_places(tmp_path / "in", (70, 70, 120), affine), tmp_path / "out.nii", *options)
    read = load_places(tmp_path / "out.nii")
    assert np.isnan(read[marked]).all() and np.abs(read[~marked] - expected).max() < 0.01


def save_nrrd_field(path, **notes):
    directions = np.r_[np.full((1, 3), np.nan), 50 * np.eye(3)]
    header = {"space": "LPS", "space directions": directions, "kinds": ["vector", *["domain"] * 3], **notes}
    nrrd.write(str(path), np.ones((3, 4, 4, 4)), header)
    return path


def test_transforms_are_in_the_unit_that_itk_ignores(run_jdti, tmp_path):
    ramp = np.exp(world.voxel_centres((8, 8, 8), from_matvec(50 * np.eye(3))) / 5000)
    header = {
        "space": "LPS",
        "space units": ["microns"] * 3,
        "kinds": ["3D-symmetric-matrix", *["domain"] * 3],
        "space origin": [0, 0, 0],
        "space directions": np.r_[np.full((1, 3), np.nan), 50 * np.eye(3)],
    }
    source, output = tmp_path / "in.nrrd", tmp_path / "out.nrrd"
    nrrd.write(str(source), np.moveaxis(ramp @ np.eye(6)[[0, 3, 5]], -1, 0), header)
    shift = itk_text(tmp_path / "shift.tfm", ("TranslationTransform", [1, 1, 1], []))
    field = save_nrrd_field(tmp_path / "field.nrrd", **{"space units": ["microns"] * 3})
    for transforms, microns in [(["-t", shift], 1), (["-t", field, "-t", shift], 2)]:
        for grid in [["--like", source], ["--spacing", 0.05]]:
            run_jdti("resample", source, output, *grid, *transforms, "--force")
            read = np.moveaxis(nrrd.read(str(output))[0][[0, 3, 5]], 0, -1)
            assert np.allclose(5000 * np.log(read / ramp)[:4, :4, :4], microns, atol=0.01)


def test_matrices_survive_editors(pair, tmp_path):
    text = saved_text(tmp_path / "plain.txt", MATRIX).read_text()
    expected = pair.places(f"mrtrix:{tmp_path / 'plain.txt'}")
    for contents in [
        text.replace("\n", " \r\n\r\n").encode("utf-8-sig"),
        text.replace(" ", "\t").replace("\n", "\r").encode("utf-16"),
        "\n".join("  ".join(map(float.hex, row)) for row in MATRIX).encode(),
        ("# mine\n" + text.replace(" ", ",").strip()).encode(),
    ]:
        (tmp_path / "a,1.txt").write_bytes(contents)
        assert np.array_equal(pair.places(f"mrtrix:{tmp_path / 'a,1.txt'}"), expected)


def test_texts_that_are_not_understood_are_refused_by_name(pair, tmp_path):
    matrix = "1 0 0 2\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
    lta = f"type = 1\nnxforms = 1\n1 4 4\n{matrix}"
    affine, field = (itk_text(tmp_path / "t.tfm", ITK_CLASSES[i]).read_text() for i in (0, 7))
    for prefix, contents, words in [
        ("", matrix, "fsl: (for flirt), mrtrix: (for MRtrix), afni: or niftyreg:"),
        ("", "1 0 0 2 0 1 0 0 0 0 1 0", "bare matrix"),
        ("itk:", matrix, "bare matrix"),
        ("spm:", matrix, "unknown prefix"),
        ("fsl:", affine, "it is ITK's, not FSL's"),
        ("fsl:", "# command_history: mrregister a b\n" + matrix, "it is MRtrix's"),
        ("niftyreg:", lta, "it is FreeSurfer's"),
        ("fsl:", matrix.replace("2", "2,5"), "line 1 has '2,5'"),
        ("fsl:", matrix.replace("2", "0x1.gp+1"), "line 1 has '0x1.gp+1'"),
        ("fsl:", matrix.replace("2", "nan"), "finite"),
        ("fsl:", matrix.replace("0 0 0 1", "2 0 0 1"), "transpose"),
        ("fsl:", matrix.replace("0 1 0 0", "0 0 0 0"), "singular"),
        ("fsl:", matrix[:-4], "line 4 has 2 numbers"),
        ("afni:", "1 0 0 2 0 1 0 0 0 0 1 0\n" * 2, "series"),
        ("", lta.replace("type = 1", "type = 21"), "lta_convert"),
        ("", lta.replace("type = 1", "type = 0"), "lacks a whole"),
        ("", lta[:-8], "lacks a whole matrix"),
        ("", "MATRIX\n1 0 0\n0 1 0\n0 0 1\nVECTOR\n0 0 0\n", "DTI-TK"),
        ("", "MNI Transform File\nTransform_Type = Linear;\n", "MNI"),
        ("", f"bert\n2\n2\n0.15\n{matrix}round\n", "register.dat"),
        ("", '(Transform "EulerTransform")\n', "elastix"),
        ("", field.replace("Displacement", "InverseDisplacement"), "3D Slicer"),
        ("", field.replace("Displacement", "MyDisplacement"), "cannot be applied"),
        ("", field.replace("DisplacementFieldTransform_double_3_3", "BSplineTransform_double_3_3_2"), "only cubic"),
    ]:
        (tmp_path / "bad.txt").write_text(contents)
        assert words in pair.refusal(f"{prefix}{tmp_path / 'bad.txt'}") and "bad.txt" in pair.stderr
    assert "unknown option" in pair.refusal(f"fsl:{tmp_path / 'bad.txt'},ref=a.nii")
    assert "names no file" in pair.refusal("fsl:")

    composite = sitk.CompositeTransform([sitk.TranslationTransform(3, (6, 0, 0))])
    for name in ["composite.mat", "composite.h5"]:
        sitk.WriteTransform(composite, str(tmp_path / name))
    assert ".h5 or .tfm" in pair.refusal(tmp_path / "composite.mat")
    with h5py.File(tmp_path / "composite.h5", "r+", locking=True):
        assert "locked" in pair.refusal(tmp_path / "composite.h5")
    with open(tmp_path / "huge.txt", "wb") as huge:
        huge.truncate(6 << 30)
    assert "is not an ITK transform" in pair.refusal(tmp_path / "huge.txt")
    (tmp_path / "huge.txt").unlink()


def test_fields_that_are_not_understood_are_refused_by_name(pair, tmp_path):
    positions = warped(pair.points)
    shifts = (positions - pair.points)[..., None, :]
    for name, vectors, header, words in [
        ("a.nii", positions, {}, "fsl: or mrtrix:"),
        ("a.nii", positions[..., None, :], {"intent": 1007}, "holds positions"),
        ("a.nii", positions[..., None, :] @ FLIP, {"intent": 1007}, "holds positions"),
        ("a.nii", pair.points[..., None, :], {"intent": 1006}, "holds positions"),
        ("a.nii", positions, {"intent": 2008}, "fnirtfileutils"),
        ("a.nii", positions, {"intent": 2009}, "fnirtfileutils"),
        ("a.nii", positions, {"intent": 2016}, "topup"),
        ("a.nii", np.stack([positions] * 4, -1), {}, "warpfull2deformation"),
        ("a.nii", shifts, {"intent_name": "Mapping"}, "SPM"),
        ("a.nii", shifts, {"intent_name": "NREG_TRANS", "intent_p1": 2}, "reg_transform"),
        ("a.nii", shifts, {"descrip": "Control point position from NiftyReg (reg_f3d)"}, "reg_transform"),
        ("a.df.nii.gz", shifts, {"intent": 1007}, "DTI-TK"),
    ]:
        assert words in pair.refusal(save_vectors(tmp_path / name, vectors, pair.target, **header))
    assert "3D Slicer" in pair.refusal(save_nrrd_field(tmp_path / "a.nrrd", **{"displacement field type": "modeling"}))
    pair.places(save_nrrd_field(tmp_path / "a.nrrd", **{"displacement field type": "resampling"}))

    # Positions that shrink space to 0.62 are also displacements that stretch it to 1.62.
    points = apply_affine(Image(pair.reference).getAffine("world", "fsl"), pair.points)
    unclear = save_vectors(tmp_path / "a.nii", 0.62 * points + 20, pair.target, 2006)
    assert ",absolute or ,relative" in pair.refusal(unclear)
    expected = apply_affine(Image(pair.moving).getAffine("fsl", "world"), 0.62 * points + 20)
    assert np.abs(pair.places(f"{unclear},absolute") - expected).max() < 0.01


def test_a_field_in_two_places_gets_a_warning(pair, tmp_path):
    field = nib.Nifti1Image(np.ones((*TARGET_SHAPE, 1, 3), np.float32), pair.target)
    field.set_qform(from_matvec(np.eye(3), [10, 0, 0]) @ pair.target, 1)
    field.to_filename(tmp_path / "field.nii")
    pair.places(tmp_path / "field.nii")
    assert "field.nii has a qform and an sform that disagree" in pair.stderr


def test_a_turned_head_comes_back_through_mrregisters_warp(run_jdti, run_peer, data, tmp_path):
    turn = from_matvec(rotation(0, 0, 25))
    for name in ["tensor", "FA"]:
        image = nib.load(data / f"fsl/axis_{name}.nii.gz")
        nib.Nifti1Image(image.get_fdata(dtype=np.float32), turn @ image.affine).to_filename(tmp_path / f"{name}.nii")
    fixed, warp = data / "fsl/ortho_FA.nii.gz", tmp_path / "warp.nii"
    run_peer("mrregister", tmp_path / "FA.nii", fixed, "-nl_warp", warp, tmp_path / "back.nii")
    anisotropy, theirs = nib.load(fixed).get_fdata(), nib.load(data / "fsl/ortho_V1.nii.gz").get_fdata()
    # The fits at the rim are noise, with a high FA.
    inner = ndimage.binary_erosion(anisotropy > 0, iterations=2)
    for interpolation, limit_with_rim in [("linear", 6.2), ("cubic", 6)]:
        options = ["--like", fixed, "-t", warp, "--interpolation", interpolation, "--force"]
        run_jdti("resample", tmp_path / "tensor.nii", tmp_path / "out.nii", *options)
        tensors = reference.load_matrices(tmp_path / "out.nii")
        chosen = (anisotropy > 0.4) & reference.foreground_of(tensors)
        cosines = np.abs((np.linalg.eigh(tensors[chosen])[1][..., 2] * theirs[chosen]).sum(-1))
        tracts, with_rim = np.degrees(np.arccos([np.median(cosines[inner[chosen]]), np.median(cosines)]))
        print(f"{interpolation}: median angle {tracts:.2f} degrees in tracts, {with_rim:.2f} with the rim")
        assert chosen.sum() > 5000 and tracts < 6 and with_rim < limit_with_rim
