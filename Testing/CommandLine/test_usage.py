"""What the command says of itself: suggestions, completion, the man page, and several files to info."""

import json
import subprocess

import pytest


@pytest.mark.parametrize(
    "call, hint",
    [
        ("smoth a b", "did you mean smooth?"),
        ("smooth a b --sgima 2", "did you mean --sigma?"),
        ("smooth a b -mask m", "did you mean --mask?"),
        ("downsample a b --factr=2", "did you mean --factor?"),
        ("resample a b --interp cubic", "did you mean --interpolation?"),
        ("resample a b --interpolation cubik", "did you mean cubic?"),
        ("info a --order fsl", "FSL uses the order 'upper'"),
        ("info a --nothing-like-it", "no option --nothing-like-it; see"),
    ],
)
def test_a_slip_gets_a_suggestion(run_jdti, call, hint):
    assert hint in run_jdti(*call.split(), status=2).stderr


@pytest.mark.parametrize(
    "line, expected",
    [
        ("jdti d", "downsample denoise"),
        ("jdti smooth a --ma", "--mask-out --mask --max-memory"),
        ("jdti convert --to ", "fsl mrtrix ants teem slicer"),
        ("jdti smooth a", ""),
    ],
)
def test_completion_in_bash(run_jdti, line, expected):
    script = (
        run_jdti("completion", "bash").stdout
        + 'COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _jdti; echo "${COMPREPLY[*]}"'
    )
    assert subprocess.check_output(["bash", "-c", script, "-", *line.split(" ")], text=True).strip() == expected


def test_the_man_page_is_sound_and_whole(run_jdti, run_peer):
    shown = run_peer("groff", "-man", "-Tascii", "-ww", "-P-cbou", "-rHY=0", input=run_jdti("manual").stdout)
    assert shown.stderr == ""
    assert all(
        text in shown.stdout for text in ("jdti resample IN OUT", "--interpolation linear | cubic", "--threads N")
    )


def test_info_of_several_files_goes_past_a_bad_one(run_jdti, tmp_path):
    for name, size in ("a.nii", 6), ("b.nrrd", 7):
        run_jdti("phantom", name, "--size", size, cwd=tmp_path)
    assert run_jdti("info", "a.nii", "b.nrrd", cwd=tmp_path).stdout.count("auto floor") == 2
    done = run_jdti("info", "a.nii", "gone.nii", "b.nrrd", "--json", cwd=tmp_path, status=1)
    assert [each["size"][0] for each in json.loads(done.stdout)] == [6, 7]
    assert "gone.nii" in done.stderr and "1 of 3" in done.stderr
    refused = run_jdti("info", "a.nii", "b.nrrd", "--frame", "auto", cwd=tmp_path, status=1)
    assert refused.stderr.count("name it, as --frame fsl") == 2
