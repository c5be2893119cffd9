"""The same awkward inputs give the same values, headers and warnings through every front end, by default."""

import json
import subprocess
import warnings

import jdti
import nibabel as nib
import nrrd
import numpy as np
import pytest
import simulation as sim
from tensor_files import nifti_image, oblique_affine, save_nrrd, to_matrices

WORLD = to_matrices(sim.scan(sim.tangle((20, 18, 16), seed=1), 20, seed=1)).astype(float)
AFFINE = oblique_affine()
#: For each operation, what it needs as a keyword and as an option.
NEEDS = {"smooth": {}, "denoise": {}, "downsample": {"factor": 2}, "resample": {"spacing": 3.1}}
#: Words that each front end's warning has.
DOUBTS = {"noise": "looks like noise", "empty": "is all background", "mask": "far from binary"}


def flawed(folder):
    """NaN, a negative eigenvalue, a wild fit and the ringing of a background, in MRtrix's layout in MNI's space."""
    world = WORLD.copy()
    world[3, 3, 3, 0, 0], world[5, 5, 5, 1, 1], world[8, 8, 8], world[:2] = (
        np.nan,
        -1e-4,
        np.eye(3) * 50,
        np.eye(3) * 1e-9,
    )
    image = nifti_image(world, AFFINE, "mrtrix")
    image.set_sform(AFFINE, "mni")
    image.to_filename(folder / "in.nii")
    return "in.nii", None, set()


def airy(folder):
    world, noise = WORLD.copy(), np.random.default_rng(0).normal(0, 3e-4, WORLD[:10].shape)
    world[:10] = noise + noise.swapaxes(3, 4)
    save_nrrd(folder / "in.nrrd", world, AFFINE, 9, measurement=nib.eulerangles.euler2mat(0.3), note="kept")
    return "in.nrrd", None, {"noise"}


def masked(folder):
    """The mask's axes run another way."""
    nifti_image(WORLD, AFFINE, "fsl").to_filename(folder / "in.nii")
    mask = nib.Nifti1Image(np.uint8(np.indices(WORLD.shape[:3]).sum(0) > 15), AFFINE)
    mask.as_reoriented([[1, -1], [0, 1], [2, -1]]).to_filename(folder / "mask.nii")
    return "in.nii", "mask.nii", set()


def empty(folder):
    nifti_image(0 * WORLD, AFFINE, "ants").to_filename(folder / "in.nii")
    return "in.nii", None, {"empty"}


def contents(name):
    if name.endswith(".nrrd"):
        values, header = nrrd.read(name)
        return values, str(
            {key: np.round(value, 5) if isinstance(value, np.ndarray) else value for key, value in header.items()}
        )
    header = nib.load(name).header
    fields = {key: np.round(value, 4) + 0 if value.dtype.kind == "f" else value for key, value in header.items()}
    return nib.load(name).get_fdata(), str(fields)


def by_program(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def by_function(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("heavy", [False, pytest.param(True, marks=pytest.mark.heavy)])
@pytest.mark.parametrize("make", [flawed, airy, masked, empty])
@pytest.mark.parametrize("operation", NEEDS)
def test_all_agree(programs, run_jdti, tmp_path, monkeypatch, operation, make, heavy):
    monkeypatch.chdir(tmp_path)
    source, mask, topics = make(tmp_path)
    output, needs = source.replace("in", "out", 1), NEEDS[operation]
    options = [word for key, value in (needs | {"mask": mask}).items() if value for word in (f"--{key}", value)]
    run_jdti(operation, source, output, *options, "--report", "r.json")
    assert {each["topic"] for each in json.loads((tmp_path / "r.json").read_text())["warnings"]} == topics
    values, header = contents(output)

    def by_python(read):
        return by_function(
            lambda: jdti.save(getattr(jdti, operation)(read(source), **needs, mask=mask and read(mask)), output)
        )

    def by_nipype():
        import jdti.nipype

        inputs = {"in_file": source, "out_file": output, **needs, **({"mask_file": mask} if mask else {})}
        return by_function(getattr(jdti.nipype, operation.title())(**inputs).run)

    # Slicer's modules write its own layout.
    if heavy:
        run_jdti("convert", output, "expected.nrrd", "--to", "slicer")
        said = by_program(programs.parent / "slicer" / f"Jeffreys{operation.title()}", *options, source, "slicer.nrrd")
        assert {topic for topic, words in DOUBTS.items() if words in said} == topics
        assert contents("slicer.nrrd")[1] == contents("expected.nrrd")[1]
        np.testing.assert_allclose(contents("slicer.nrrd")[0], contents("expected.nrrd")[0], atol=2e-8)

    front_ends = {
        "path": lambda: by_python(str),
        "Image": lambda: by_python(jdti.load),
        "nibabel": lambda: by_python(str if source.endswith(".nrrd") else nib.load),
    }
    heavy_front_ends = {
        "Nipype": by_nipype,
        "ITK": lambda: by_program(programs / "FrontEnd", operation, source, output, *([mask] if mask else [])),
    }
    for name, run in (heavy_front_ends if heavy else front_ends).items():
        (tmp_path / output).unlink()
        said = run()
        assert {topic for topic, words in DOUBTS.items() if words in said} == topics, name
        assert contents(output)[1] == header, name
        np.testing.assert_allclose(contents(output)[0], values, atol=2e-8, err_msg=name)
