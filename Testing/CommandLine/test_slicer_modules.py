"""The Slicer modules as plain programs. Testing/Ports/slicer.sh runs them under Slicer's own logic."""

import re
import subprocess
from xml.etree import ElementTree

import nrrd
import numpy as np
import pytest

pytestmark = pytest.mark.heavy

# For each module: its command, and a setting away from every default.
CALLS = {
    "JeffreysSmooth": "smooth --sigma 3 --center log-euclidean --floor 2e-4",
    "JeffreysDenoise": "denoise --strength 1.5 --noise 0.1",
    "JeffreysDownsample": "downsample --factor 3 --antialias --min-coverage 0.5",
    "JeffreysResample": "resample --spacing 3.1 --interpolation cubic --no-antialias",
}


@pytest.fixture
def run_module(programs, run_jdti, tmp_path):
    run_jdti("phantom", tmp_path / "phantom.nii", "--size", 16)
    run_jdti("convert", tmp_path / "phantom.nii", tmp_path / "in.nrrd", "--to", "slicer")

    def run(module, *arguments, status=0):
        command = [programs.parent / "slicer" / module, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, cwd=tmp_path)
        assert done.returncode == status, done.stderr
        return done

    return run


def test_their_folder_holds_nothing_else(programs, prefix):
    for folder in programs.parent / "slicer", prefix / "lib/JeffreysDTI/slicer":
        assert {path.name for path in folder.iterdir()} == CALLS.keys()


@pytest.mark.parametrize("module", CALLS)
def test_each_parameter_is_labelled_and_ranged_and_its_default_changes_nothing(run_module, tmp_path, module):
    defaults = []
    for parameter in ElementTree.fromstring(run_module(module, "--xml").stdout).findall("parameters/*[name]"):
        assert parameter.findtext("label") and parameter.findtext("description")
        assert re.fullmatch(r"\w+", parameter.findtext("longflag") or parameter.findtext("index"))
        if parameter.tag.startswith(("double", "integer")):
            assert float(parameter.findtext("*/minimum")) < float(parameter.findtext("*/maximum"))
        if parameter.findtext("default") and parameter.tag != "boolean":
            defaults += ["--" + parameter.findtext("longflag"), parameter.findtext("default")]
    run_module(module, *defaults, "in.nrrd", "given.nrrd")
    run_module(module, "in.nrrd", "left.nrrd")
    assert defaults and (tmp_path / "given.nrrd").read_bytes() == (tmp_path / "left.nrrd").read_bytes()


@pytest.mark.parametrize("module", CALLS)
def test_a_module_does_what_its_command_does(run_module, run_jdti, tmp_path, module):
    command, *options = CALLS[module].split()
    flags = ["--" + option[2:].replace("-", "_") if option.startswith("--") else option for option in options]
    done = run_module(module, *flags, "in.nrrd", "module.nrrd")
    run_jdti(command, "in.nrrd", "command.nrrd", *options, cwd=tmp_path)
    found, expected = (nrrd.read(str(tmp_path / name))[0] for name in ("module.nrrd", "command.nrrd"))
    assert found.any() and np.array_equal(found, expected) and done.stderr == ""
    progress = [float(text) for text in re.findall("<filter-progress>(.*)<", done.stdout)]
    assert progress == sorted(set(progress)) and progress[-1] == 1


@pytest.mark.parametrize(
    ("call", "status", "words"),
    [
        ("JeffreysSmooth --sigma -1 in.nrrd out.nrrd", 2, '"Sigma (mm)"'),
        ("JeffreysSmooth in.nrrd", 2, '"Output tensors" is missing'),
        ("JeffreysSmooth --mask A_vtkMRMLNodeB.nrrd in.nrrd out.nrrd", 1, 'Error: "Mask": Slicer could not save'),
        ("JeffreysSmooth absent.nrrd out.nrrd", 1, "absent.nrrd"),
        ("JeffreysDownsample --factor 1.5 in.nrrd out.nrrd", 2, "whole number"),
        ("JeffreysDenoise --dwi in.nrrd in.nrrd out.nrrd", 1, 'give "b-values" and "Directions"'),
        ("JeffreysResample --like in.nrrd --spacing 2 in.nrrd out.nrrd", 2, '"Reference volume" or "Spacing (mm)"'),
    ],
)
def test_an_error_is_one_line_in_the_panels_words(run_module, tmp_path, call, status, words):
    message = run_module(*call.split(), status=status).stderr
    assert words in message and message.count("\n") == 1 and not (tmp_path / "out.nrrd").exists()
