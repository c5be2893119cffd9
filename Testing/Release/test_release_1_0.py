"""Holds every later release to what 1.0 promised. The files of 1.0/ were written by that release, and never change."""

import inspect
import json
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from tensor_files import nifti_in_world

HERE = Path(__file__).with_name("1.0")
PROMISE = json.loads((HERE / "interface.json").read_text())


@pytest.mark.parametrize("command", PROMISE["commands"])
def test_its_options_and_their_choices_are_still_there(run_jdti, command):
    usage = run_jdti(command, "--help").stdout
    for option, choices in PROMISE["commands"][command].items():
        line = re.search(rf"^ +(?:-\w,)?{option}\b(?!-).*", usage, re.MULTILINE)
        assert line, option
        assert set(choices) <= set(re.split("[{},]", line[0])), option


@pytest.mark.skipif("sanitize" in os.environ.get("JDTI_BUILD_DIR", ""), reason="no package under the sanitizers")
def test_its_python_calls_still_bind_alike(programs, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(programs.parent / "python"), *sys.path])
    import jdti

    assert set(PROMISE["names"]) <= set(jdti.__all__)
    for name, old in PROMISE["functions"].items():
        now = [
            [p.name, p.kind.name, repr(p.default)] for p in inspect.signature(getattr(jdti, name)).parameters.values()
        ]
        positional = [each for each in old if each[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional, name
        assert all(each in now for each in old), name
        assert all("_empty" not in each[2] for each in now if each not in old), name


@pytest.mark.parametrize("name", PROMISE["files"])
def test_its_files_open_as_they_did(run_jdti, tmp_path, name):
    found = json.loads(run_jdti("info", HERE / name, "--json").stdout)
    old = PROMISE["files"][name]
    assert set(PROMISE["info_keys"]) <= set(found)
    assert [found["order"], found["frame"]] == old["layout"]
    done = run_jdti("convert", HERE / name, tmp_path / "out.nii", "--to", "mrtrix", "--quiet")
    assert done.stderr == ""
    world = nifti_in_world(tmp_path / "out.nii", "mrtrix") / old["scale"]
    np.testing.assert_allclose(world, nifti_in_world(HERE / "mrtrix.nii", "mrtrix"), atol=1e-9)


def test_its_cpp_client_builds_and_gives_the_same_tensors(build_downstream, run_peer, tmp_path):
    shutil.copy(HERE / "Client.cxx", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(Client CXX)\nfind_package(JeffreysDTI 1.0 REQUIRED)\n"
        "add_executable(client Client.cxx)\n"
        "target_link_libraries(client JeffreysDTI::Centroids JeffreysDTI::Filtering JeffreysDTI::IO)\n"
    )
    run_peer(build_downstream(tmp_path) / "client", HERE / "fsl.nii", tmp_path / "out.nii")
    expected = nifti_in_world(HERE / "client.nii", "mrtrix")
    np.testing.assert_allclose(nifti_in_world(tmp_path / "out.nii", "mrtrix"), expected, atol=1e-8)
