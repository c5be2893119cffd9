"""NumPy arrays: shapes, strides, memory, threads and errors."""

import logging
import os
import subprocess
import sys
import threading
import tracemalloc

import jdti
import nibabel as nib
import numpy as np
import pytest
import tensor_reference as reference
from samples import assert_close, flawed_components, flawed_tensors
from tensor_files import random_tensors, to_components, to_matrices

SIX = flawed_components()


@pytest.mark.parametrize("order", ["upper", "lower", "diagonal", "matrices"])
@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 2e-5), (np.float64, 1e-11)])
def test_against_numpy(order, dtype, tolerance):
    tensors = flawed_tensors()
    array = np.ascontiguousarray(tensors if order == "matrices" else to_components(tensors, order), dtype)
    for actual, expected in [
        (jdti.smooth(array, sigma=2.5, spacing=(3, 2, 1)), reference.smooth(tensors, 2.5 / np.array([3, 2, 1]))),
        (jdti.downsample(array, (2, 3, 4)), reference.downsample(tensors, (2, 3, 4))),
    ]:
        assert type(actual) is np.ndarray and actual.dtype == dtype and actual.flags.c_contiguous
        matrices = actual if order == "matrices" else to_matrices(actual, order)
        assert reference.worst_error(matrices, expected) < tolerance


def layouts(array):
    yield "Fortran", np.asfortranarray(array)
    yield "shuffled", np.ascontiguousarray(array.swapaxes(0, 2).swapaxes(1, -1)).swapaxes(1, -1).swapaxes(0, 2)
    yield "reversed", np.flip(np.flip(array).copy())
    yield "gaps", np.repeat(np.repeat(array, 2, axis=1), 2, axis=-1)[:, ::2, ..., ::2]
    yield "big-endian", array.astype(array.dtype.newbyteorder())
    records = np.zeros(array.shape, [("flag", "u1"), ("value", array.dtype)])
    records["value"] = array
    yield "unaligned", records["value"]
    frozen = array.copy()
    frozen.flags.writeable = False
    yield "read-only", frozen


@pytest.mark.parametrize("array", [SIX, flawed_tensors()], ids=["six", "matrices"])
def test_any_strides(array):
    mask = np.random.default_rng(0).random(array.shape[:3]) > 0.2
    for operation in [
        lambda a, m: jdti.smooth(a, (1, 0.5, 2), mask=m),
        lambda a, m: jdti.downsample(a, (2, 1, 3), antialias=True, mask=m),
        lambda a, m: jdti.denoise(a, spacing=(1, 1.5, 2), mask=m),
        lambda a, m: jdti.mean([a, array[::-1]], mask=m),
        lambda a, m: jdti.metrics(a, "eigenvalues", mask=m),
    ]:
        expected = operation(array, mask)
        for (_, values), (_, inside) in zip(layouts(array), layouts(mask), strict=True):
            assert_close(operation(values, inside), expected)


def test_broadcast_input():
    tensor = random_tensors()[0, 0, 0]
    field = np.broadcast_to(tensor, (20, 5, 4, 3, 3))
    assert_close(jdti.smooth(field, 2), field, 1e-12)


def test_fewer_axes():
    assert_close(jdti.smooth(SIX[:, :, 2], (1, 2)), jdti.smooth(SIX[:, :, 2:3], (1, 2, 0))[:, :, 0])
    assert_close(jdti.downsample(SIX[:, 3, 2], 3), jdti.downsample(SIX[:, 3:4, 2:3], 3)[:, 0, 0])
    assert_close(jdti.denoise(SIX[:, :, 2]), jdti.denoise(SIX[:, :, 2:3])[:, :, 0])
    assert jdti.downsample(SIX[:, :, :, None], 2).shape == (10, 9, 9, 1, 6)


@pytest.mark.parametrize("leading", [(), (0,), (7,), (4096,), (5000,), (1, 5000), (3, 4), (2, 3, 4, 5), (2, 0, 3)])
def test_voxelwise_work_takes_any_leading_axes(leading):
    factors = np.random.default_rng(0).normal(size=(2, *leading, 3, 3))
    a, b = factors @ factors.swapaxes(-1, -2) + np.eye(3)
    np.testing.assert_allclose(jdti.metrics(a, "eigenvalues"), np.linalg.eigvalsh(a)[..., ::-1], rtol=1e-9)
    centroid, spread = jdti.mean([a, b], dispersion=True, floor=0)
    np.testing.assert_allclose(centroid @ np.linalg.inv(a) @ centroid, b, atol=1e-10)
    np.testing.assert_allclose(spread, jdti.matrix_divergence(centroid, a), atol=1e-10)
    if a.size:
        assert jdti.auto_floor(a) == pytest.approx(np.median(np.trace(a, axis1=-1, axis2=-2)) / 30, rel=0.15)


def test_other_types():
    integers = np.nan_to_num(SIX * 1e6).astype(np.int16)
    np.testing.assert_array_equal(jdti.smooth(integers), jdti.smooth(integers.astype(np.float32)), strict=True)
    hidden = np.random.default_rng(0).random(SIX.shape) < 0.05
    assert_close(jdti.smooth(np.ma.array(SIX, mask=hidden)), jdti.smooth(SIX, mask=~hidden.any(-1)))
    assert jdti.metrics([[2, 0, 0], [0, 1, 0], [0, 0, 3]], "md") == 2
    labels = np.eye(3, dtype=bool)[np.random.default_rng(0).integers(0, 3, (8, 9))]
    np.testing.assert_allclose(jdti.smooth(labels, kind="probability").sum(-1), 1, rtol=1e-6)


@pytest.mark.parametrize("memory_order", "CF")
@pytest.mark.parametrize("voxel", [(6,), (3, 3)])
@pytest.mark.parametrize("wrap", [np.asarray, lambda array: nib.Nifti1Image(array, np.eye(4))], ids=["array", "image"])
def test_input_is_not_copied(memory_order, voxel, wrap):
    array = np.tile(SIX if voxel == (6,) else flawed_tensors(), (4, 4, 4) + (1,) * len(voxel)).copy(memory_order)
    before, image = array.copy(), wrap(array)
    tracemalloc.start()
    jdti.downsample(image, 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < array.nbytes / 6
    np.testing.assert_array_equal(array, before)


def test_threads_do_not_change_the_result():
    np.testing.assert_array_equal(jdti.smooth(SIX, 2, threads=1), jdti.smooth(SIX, 2, threads=5))


def test_the_gil_is_released():
    """With forced switches off, this thread can run during the other's call only if the call lets go."""
    array, inside, seen = np.tile(SIX, (4, 4, 4, 1)), [], []

    def work():
        for _ in range(200):
            inside.append(True)
            jdti.smooth(array, 2, floor=1e-4, order="upper", threads=1)
            inside.clear()
            if seen:
                return

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=work)
        thread.start()
        while thread.is_alive() and not seen:
            frame = sys._current_frames().get(thread.ident)
            if inside and frame and frame.f_code.co_filename.endswith("call.py"):
                seen.append(True)
            thread.join(0.001)
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_every_core_is_used():
    array, tasks = np.tile(SIX, (8, 8, 4, 1)), "/proc/self/task"
    cores, most = min(len(os.sched_getaffinity(0)), 4), 0
    for _ in range(50):
        before = set(os.listdir(tasks))
        thread = threading.Thread(target=jdti.smooth, args=(array, 2))
        thread.start()
        while thread.is_alive():
            most = max(most, len(set(os.listdir(tasks)) - before))
            thread.join(0.001)
        if most >= cores:
            break
    assert most >= cores


@pytest.mark.heavy
def test_ctrl_c_stops_the_kernel():
    """The signal is sent once the kernel has begun. Work that ran to its end would have filled the whole output."""
    script = """
import os, signal, sys, threading, time
import numpy as np, jdti
from jdti._images import volume

output = np.zeros((256, 256, 256, 6), np.float32)
volume.Volume.allocate = lambda self, header: output
def interrupt():
    while not output[::16, ::16, ::16].any():
        time.sleep(0.002)
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    jdti.smooth(np.broadcast_to(np.float32([2, 0, 0, 1, 0, 1]), output.shape), 3, floor=0, order="upper", threads=1)
except KeyboardInterrupt:
    print(output[::16, ::16, ::16, 0].astype(bool).mean())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300, check=True)
    assert 0 < float(done.stdout) < 1


def test_numpy_is_the_only_import():
    script = "import sys, jdti; jdti.smooth([[2, 0, 0, 1, 0, 1]]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"dask", "itk", "nibabel", "scipy", "SimpleITK"} & set(done.stdout.split())


def test_notes_are_logged(caplog):
    with caplog.at_level(logging.INFO, "jdti"):
        jdti.smooth(flawed_components(order="lower"), floor=1e-4)
    assert "lower order (detected)" in caplog.text
    assert "1 voxels raised to it; 1 non-finite" in caplog.text


def test_failure_to_converge_warns():
    means = np.random.default_rng(0).normal(1e9, 0.03, (*SIX.shape[:3], 3))
    with pytest.warns(RuntimeWarning, match="did not converge") as caught:
        jdti.smooth(SIX.astype(float), means=means)
    assert caught[0].filename == __file__


IMAGE = nib.Nifti1Image(SIX, np.eye(4))
NOISE = np.random.default_rng(0).normal(size=(9, 9, 9, 3, 3))
SPARSE_NOISE = np.zeros((60, 60, 60, 3, 3))
SPARSE_NOISE[31, 31, 31] = NOISE[0, 0, 0]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: jdti.smooth("dti.nii"), FileNotFoundError, "dti.nii"),
        (lambda: jdti.smooth(None), TypeError, "not NoneType"),
        (lambda: jdti.smooth(SIX.astype(complex)), TypeError, "real numbers, not complex128"),
        (lambda: jdti.smooth(SIX[..., :5]), ValueError, r"\(\.\.\., 6\) or \(\.\.\., 3, 3\), not \(19, 17, 18, 5\)"),
        (lambda: jdti.smooth(SIX.T), ValueError, "components come first"),
        (lambda: jdti.smooth(np.stack([SIX, SIX])), ValueError, "4 axes of voxels"),
        (lambda: jdti.smooth(NOISE), ValueError, "not symmetric"),
        (lambda: jdti.smooth(SPARSE_NOISE), ValueError, "not symmetric"),
        (lambda: jdti.smooth(NOISE[..., :2].reshape(9, 9, 9, 6)), ValueError, "cannot tell the order"),
        (lambda: jdti.smooth(SIX, -1), ValueError, "sigma must be finite and not negative"),
        (lambda: jdti.smooth(SIX, np.nan), ValueError, "sigma must be finite"),
        (lambda: jdti.smooth(SIX, "2"), TypeError, "sigma must be a number"),
        (lambda: jdti.smooth(SIX, (1, 2)), ValueError, "sigma has 2 values, for an image of 3 axes"),
        (lambda: jdti.smooth(SIX, 1, radius=1), ValueError, "only one of"),
        (lambda: jdti.smooth(SIX, radius=1.5), TypeError, "radius must be an integer"),
        (lambda: jdti.smooth(SIX, spacing=0), ValueError, "spacing must be positive"),
        (lambda: jdti.smooth(IMAGE, spacing=2), ValueError, "has its own"),
        (lambda: jdti.smooth(SIX, floor="none"), ValueError, "'auto' or a number"),
        (lambda: jdti.smooth(SIX, order="fsl"), ValueError, "order must be one of 'upper'"),
        (lambda: jdti.smooth(SIX, frame="world"), ValueError, "frame must be one of"),
        (lambda: jdti.smooth(SIX, center="median"), ValueError, "center must be one of"),
        (lambda: jdti.smooth(SIX, threads=0), ValueError, "threads must be from 1"),
        (lambda: jdti.smooth(SIX, mask=np.ones((19, 17))), ValueError, "mask has 19x17x1 voxels"),
        (
            lambda: jdti.smooth(IMAGE, mask=nib.Nifti1Image(SIX[..., 0], np.diag([2, 1, 1, 1]))),
            ValueError,
            "another grid",
        ),
        (lambda: jdti.smooth(IMAGE, mask=IMAGE), ValueError, "mask has 6 values a voxel"),
        (lambda: jdti.smooth(nib.Nifti1Image(np.ones((4, 4, 4, 33)), None)), ValueError, "fit tensors to it first"),
        (lambda: jdti.smooth(nib.Nifti1Image(np.ones((4, 4, 4, 2, 3)), None)), ValueError, "no layout of tensors"),
        (lambda: jdti.smooth(SIX, means=SIX), ValueError, r"means must have shape \(\.\.\., 3\)"),
        (lambda: jdti.smooth(SIX, means=SIX[..., :3], center="euclidean"), ValueError, "normals have no such center"),
        (lambda: jdti.smooth(SIX, kind="probability", order="upper"), ValueError, "no use for"),
        (lambda: jdti.smooth(SIX[..., :1], kind="probability"), ValueError, "two or more classes"),
        (lambda: jdti.downsample(SIX, 0), ValueError, "factor must be from 1"),
        (lambda: jdti.downsample(SIX, 2, min_coverage=50), ValueError, "min_coverage must be from 0 to 1"),
        (lambda: jdti.denoise(SIX, noise=1e3), ValueError, "noise is .* at most 100"),
        (lambda: jdti.metrics(SIX, "FA"), ValueError, "one of 'fa'"),
        (lambda: jdti.mean([]), ValueError, "empty"),
        (lambda: jdti.mean(IMAGE), TypeError, "list of volumes"),
        (lambda: jdti.mean([IMAGE, SIX]), TypeError, "mixes images with arrays"),
        (lambda: jdti.mean([SIX, SIX[1:]]), ValueError, r"images\[1\] has 18x17x18 voxels"),
        (lambda: jdti.mean([SIX, SIX], [1]), ValueError, "one weight for each of the 2"),
        (lambda: jdti.mean([SIX, SIX], [0, 0]), ValueError, "all zero"),
        (lambda: jdti.mean([SIX, SIX * 1e3, SIX], floor=0), ValueError, r"images\[1\]: seems to be in another unit"),
    ],
)
def test_errors_name_the_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
