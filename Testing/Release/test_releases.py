"""Holds every later release to what the earlier ones promised. Each wrote its folder, which never changes."""

import inspect
import json
import os
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from tensor_files import nifti_in_world

HERE = Path(__file__).with_name("1.0")
PROMISES = {release: json.loads((HERE.with_name(release) / "interface.json").read_text()) for release in ("1.0", "1.1")}
needs_package = pytest.mark.skipif(
    "sanitize" in os.environ.get("JDTI_BUILD_DIR", ""), reason="no package under the sanitizers"
)


def each(part):
    return [(release, name) for release, promise in PROMISES.items() for name in promise.get(part, ())]


@pytest.mark.parametrize("release, command", each("commands"))
def test_its_options_and_their_choices_are_still_there(run_jdti, release, command):
    usage = run_jdti(command, "--help").stdout
    for option, choices in PROMISES[release]["commands"][command].items():
        line = re.search(rf"^ +(?:-\w,)?{option}\b(?!-).*", usage, re.MULTILINE)
        assert line, option
        assert set(choices) <= set(re.split("[{},]", line[0])), option


@needs_package
@pytest.mark.parametrize("release", PROMISES)
def test_its_python_calls_still_bind_alike(release):
    import jdti

    assert set(PROMISES[release]["names"]) <= set(jdti.__all__)
    for name, old in PROMISES[release]["functions"].items():
        now = [
            [p.name, p.kind.name, repr(p.default)] for p in inspect.signature(getattr(jdti, name)).parameters.values()
        ]
        positional = [each for each in old if each[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional, name
        assert all(each in now for each in old), name
        assert all("_empty" not in each[2] for each in now if each not in old), name


@pytest.mark.parametrize("release, name", each("files"))
def test_its_files_open_as_they_did(run_jdti, tmp_path, release, name):
    found = json.loads(run_jdti("info", HERE.with_name(release) / name, "--json").stdout)
    old = PROMISES[release]["files"][name]
    assert set(PROMISES[release]["info_keys"]) <= set(found)
    assert [found["order"], found["frame"]] == old["layout"]
    done = run_jdti("convert", HERE.with_name(release) / name, tmp_path / "out.nii", "--to", "mrtrix", "--quiet")
    assert done.stderr == ""
    world = nifti_in_world(tmp_path / "out.nii", "mrtrix") / old["scale"]
    np.testing.assert_allclose(world, nifti_in_world(HERE / "mrtrix.nii", "mrtrix"), atol=1e-9)


@pytest.mark.parametrize("release, call", each("reports"))
def test_its_reports_keep_their_keys(run_jdti, tmp_path, release, call):
    run_jdti(
        *(HERE / "mrtrix.nii" if word == "IN" else word for word in call.split()), "--report", "r.json", cwd=tmp_path
    )
    for key in PROMISES[release]["reports"][call]:
        part = json.loads((tmp_path / "r.json").read_text())
        for name in key.split("/"):
            assert name in part, key
            part = part[name]


@needs_package
def test_its_pickled_image_opens():
    import jdti

    image = pickle.loads((HERE.with_name("1.1") / "image.pickle").read_bytes())
    assert jdti.compare(image, HERE / "mrtrix.nii")["maximum"] < 1e-6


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
