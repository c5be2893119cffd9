"""Every command on fits of whole real scans. A few run always, and all with --battery (Testing/Battery/run.sh)."""

import nibabel as nib
import numpy as np
import pytest
from battery import FILTERS, Subject, degrees_between, relative_difference, size, white_matter
from real_brains import MISTAKES
from scipy import ndimage
from tensor_files import NIFTI_CONVENTIONS, frame_to_ras
from whole_scans import BRAINS, CORDS, FITTERS, MIRRORED, SCANS, WholeScan

QUICK = [("uih16_oblique", "mrtrix"), ("uih16", "dipy"), ("cord_prisma", "fsl")]
#: The median and the 99th percentile of the relative difference that a mask may make, away from its rim.
MASK_TOLERANCE = {"smooth": (0.002, 0.03), "denoise": (0.02, 0.1), "convert": (0, 0)}
#: The same for another storage. The floor and the noise come from a lattice of voxels, which a mirror moves.
STORAGE_TOLERANCE = (0.005, 0.03)
#: A cord has few blocks of tissue among much fluid and air, so without a mask its floor and noise are less sure.
CORD_TOLERANCE = (0.04, 0.12)
#: In this cord over half of the fits fail. What `denoise` makes of those follows the noise, which a mask has it find in
#: other tissue. They alone have this tolerance.
FAILED_FIT_TOLERANCE = {"cord_ge": (0.04, 0.4)}
#: These are not sound: the b-vectors of one are mirrored, and in the other nearly half of the fits fail.
#: The liquid crystal's structure is finer than its voxels, which `denoise` must doubt without the scan.
DOUBTS = {MIRRORED: {"frame"}, "cord_ge": {"noise"}, "liquid_crystal": {"level"}}


def pytest_generate_tests(metafunc):
    whole = [(name, fitter) for name in SCANS for fitter in FITTERS]
    metafunc.parametrize("subject", whole if metafunc.config.option.battery else QUICK, indirect=True, ids="-".join)


@pytest.fixture
def subject(request, data, programs, fits, tmp_path):
    name, fitter = request.param
    return Subject(WholeScan.named(data, name), fitter, programs / "jdti", fits, tmp_path)


def assert_within(found, expected, tolerance, label):
    quantiles = np.quantile(relative_difference(found, expected), [0.5, 0.99])
    assert (quantiles <= tolerance).all(), f"{label}: {quantiles}"


def test_a_mask_changes_nothing_away_from_its_rim(subject):
    reach = np.ones((3, 3, 1 if subject.scan.inside.shape[2] < 16 else 3))
    core = ndimage.binary_erosion(subject.scan.inside, reach, 3)
    # A cord is too narrow to have such voxels, so its mask is widened instead.
    thin = core.sum() < 300
    inside = ndimage.binary_dilation(subject.scan.inside, reach, 3) if thin else subject.scan.inside
    core = subject.scan.inside if thin else core
    nib.Nifti1Image(np.uint8(inside), subject.affine).to_filename(subject.folder / "mask.nii")
    for name, tolerance in MASK_TOLERANCE.items():
        narrow = ["--sigma", min(nib.affines.voxel_sizes(subject.affine)) / 2] if name == "smooth" else []
        whole = subject.filter(name, subject.fit(False), *narrow)[0]
        masked = subject.filter(name, subject.fit(False), *narrow, "--mask", "mask.nii")[0]
        found, expected = whole[core], masked[core]
        if name == "denoise" and subject.name in FAILED_FIT_TOLERANCE:
            failed = np.linalg.eigvalsh(subject.read(subject.fit(False))[core])[:, 0] < 1e-4
            assert_within(found[failed], expected[failed], FAILED_FIT_TOLERANCE[subject.name], "failed fits")
            found, expected = found[~failed], expected[~failed]
        loose = subject.name in CORDS and name != "convert"
        assert_within(found, expected, CORD_TOLERANCE if loose else tolerance, name)
        assert thin or np.array_equal(subject.filter(name, subject.fit(True), *narrow)[0], masked)


@pytest.mark.parametrize("masked", [True, False])
def test_storage_handedness_layout_and_unit_change_nothing(subject, masked):
    world, inside = subject.read(subject.fit(masked)), subject.scan.inside
    # The axes become y, x and z with the last reversed, and then with the first too: one of each handedness.
    flips = (2,) if masked else (0, 2)
    to_own = np.eye(4)[:, [1, 0, 2, 3]]
    for axis in flips:
        to_own[:, 3] += to_own[:, axis] * (world.shape[[1, 0, 2][axis]] - 1)
        to_own[:, axis] *= -1
    layout = [each for each in NIFTI_CONVENTIONS if each != subject.layout][masked]
    other = subject.write("other.nii", 1e3 * np.flip(world.swapaxes(0, 1), flips), subject.affine @ to_own, layout)
    tolerance = CORD_TOLERANCE if subject.name in CORDS and not masked else STORAGE_TOLERANCE
    for name in "smooth", "denoise", "convert", "cubic":
        expected, found = subject.filter(name, subject.fit(masked))[0], subject.filter(name, other, layout=layout)[0]
        found = found if name == "cubic" else np.flip(found, flips).swapaxes(0, 1)
        where = inside & expected.any((3, 4))
        assert_within(found[where] / 1e3, expected[where], tolerance, name)
    verdicts = [subject.run("info", each)["anatomy"]["verdict"] for each in (subject.fit(masked), other)]
    assert verdicts[0] == verdicts[1] or "cannot tell" in verdicts


@pytest.mark.parametrize("masked", [True, False])
def test_no_output_goes_far_beyond_the_sound_tensors_or_draws_a_warning(subject, masked):
    source = subject.fit(masked)
    world = subject.read(source)[subject.scan.inside]
    sound = world[np.linalg.eigvalsh(world)[:, 0] > 0]
    # Fluid is the largest that is sound, and a mask may leave it out.
    largest = max(np.quantile(size(sound), 0.999), np.sqrt(3) * 3e-3)
    allowed = DOUBTS.get(subject.name, set())
    for name in FILTERS.keys() - {"convert"}:
        result, report = subject.filter(name, source)
        tensors = result[result.any((3, 4))]
        assert np.isfinite(tensors).all() and np.linalg.eigvalsh(tensors)[:, 0].min() > 0, name
        # A fit of air passes for flowing fluid up to the ceiling, which is five times the fluid's diffusivity.
        assert size(tensors).max() < (4 if masked else 10) * largest, name
        assert name not in ("smooth", "denoise") or size(result[subject.scan.inside]).max() < 3 * largest, name
        if masked:
            assert report["topics"] <= allowed, name
            assert subject.run("smooth", "out.nii", "again.nii")["topics"] <= allowed, name
    if masked:
        for words in ["info"], ["metrics", "--v1", "v1.nii"], ["compare", source], ["mean", source, "-o", "mean.nii"]:
            assert subject.run(words[0], source, *words[1:])["topics"] <= allowed, words[0]


@pytest.mark.parametrize("masked", [True, False])
def test_wrong_b_vectors_are_repaired_or_refused_and_never_supported(subject, masked):
    """A fit is equivariant, so b-vectors mirrored along the voxel axes mirror its tensors along them."""
    source, axes = subject.fit(masked), frame_to_ras("fsl", subject.affine)
    if subject.name == MIRRORED:
        source = subject.folder / subject.write_turned("true.nii", source, axes @ np.diag([-1, 1, 1]) @ axes.T)
    # An unweighted fit of 4 mm voxels with a high noise floor is on the border of a verdict.
    is_clear = subject.name in (*BRAINS, MIRRORED) and (subject.name, subject.fitter) != ("coarse13", "fsl")
    assert subject.run("info", source)["anatomy"]["verdict"] in ["supported", "cannot tell"][: 1 if is_clear else 2]
    world = subject.read(source)
    fibres = white_matter(world, subject.scan.inside)
    # Between them, the six fits of a scan try every mistake.
    first = 2 * list(FITTERS).index(subject.fitter) + masked
    for mistake in MISTAKES[1:][first::6]:
        wrong = subject.write_turned("wrong.nii", source, axes @ mistake @ axes.T)
        verdict = subject.run("info", wrong)["anatomy"]["verdict"]
        assert verdict != "supported", mistake
        if subject.run("convert", wrong, "out.nii", "--frame", "auto", may_fail=True):
            assert np.median(degrees_between(subject.read("out.nii", where=fibres), world[fibres])) < 1, mistake
