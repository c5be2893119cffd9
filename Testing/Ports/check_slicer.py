"""The Slicer modules under Slicer's own logic, on a real scan. Testing/Ports/slicer.sh runs this."""

import nibabel as nib
import numpy as np
import pytest
import slicer
import vtk
from slicer_session import Session
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

MODULES = {
    "JeffreysSmooth": {"sigma": 1.5},
    "JeffreysDenoise": {},
    "JeffreysDownsample": {"factor": "2,1,1"},
    "JeffreysResample": {"spacing": 2},
}


@pytest.fixture
def session(programs, tmp_path):
    (tmp_path / "temporary é").mkdir()
    session = Session(programs.parent / "slicer", tmp_path / "temporary é")
    yield session
    session.close()


@pytest.fixture
def scan(session, run_jdti, data, tmp_path):
    """Tilted, and with its components along the voxel axes, so that its node has a measurement frame."""
    run_jdti("convert", data / "fsl/axis_tensor.nii.gz", tmp_path / "scan.nrrd")
    node = session.load("DiffusionTensorVolume", tmp_path / "scan.nrrd")
    assert np.abs(np.abs(matrix(node.GetMeasurementFrameMatrix)) - np.eye(4)).max() > 0.1
    return node


def matrix(getter):
    found = vtk.vtkMatrix4x4()
    getter(found)
    return np.reshape(found.GetData(), (4, 4))


def tensors(node):
    """In RAS, by voxel (i, j, k), as Slicer understands them."""
    image = node.GetImageData()
    stored = vtk_to_numpy(image.GetPointData().GetTensors()).reshape(*image.GetDimensions()[::-1], 3, 3)
    frame = matrix(node.GetMeasurementFrameMatrix)[:3, :3]
    return frame @ stored.transpose(2, 1, 0, 3, 4) @ frame.T


def apply(affine, points):
    return points @ affine[:3, :3].T + affine[:3, 3]


def angle_to_fsl(node, data, move=None):
    """The median, in degrees, where FSL's FA is over 0.4. `move` is the VTK transform that has carried the anatomy."""
    image = nib.load(data / "fsl/axis_V1.nii.gz")
    white = nib.load(data / "fsl/axis_FA.nii.gz").get_fdata() > 0.4
    axes = image.affine[:3, :3] / np.linalg.norm(image.affine[:3, :3], axis=0)
    expected = image.get_fdata()[white] * [-np.sign(np.linalg.det(axes)), 1, 1] @ axes.T
    places = apply(image.affine, np.argwhere(white))
    if move is not None:
        ahead, places = (np.array([move.TransformPoint(p) for p in at]) for at in (places + 0.3 * expected, places))
        expected = ahead - places
    field = tensors(node)
    voxels = np.rint(apply(matrix(node.GetRASToIJKMatrix), places)).astype(int)
    inside = ((voxels >= 0) & (voxels < field.shape[:3])).all(axis=1)
    assert inside.mean() > 0.8
    found = np.linalg.eigh(field[tuple(voxels[inside].T)])[1][..., 2]
    cosines = np.abs((found * expected[inside]).sum(axis=1)) / np.linalg.norm(expected[inside], axis=1)
    return np.degrees(np.median(np.arccos(cosines.clip(0, 1))))


def completed(session, module, **parameters):
    run, output = session.run(module, **parameters)
    assert (run.GetStatusString(), run.GetErrorText()) == ("Completed", "")
    return output


@pytest.mark.parametrize("module", MODULES)
def test_directions_match_fsl_before_and_after_saving(session, scan, data, tmp_path, module):
    output = completed(session, module, input=scan, **MODULES[module])
    reloaded = session.load("DiffusionTensorVolume", session.save(output, tmp_path / "saved.nrrd"))
    print(f"{module}: {angle_to_fsl(output, data):.1f} degrees")
    assert angle_to_fsl(scan, data) < 0.1 and angle_to_fsl(output, data) < 10
    np.testing.assert_allclose(tensors(reloaded), tensors(output), rtol=0, atol=1e-9)


def test_a_mask_and_the_parameters_reach_the_job(session, scan, run_jdti, tmp_path):
    half = np.zeros(tensors(scan).shape[:3], np.int16)
    half[:36] = 7
    image = vtk.vtkImageData(dimensions=half.shape)
    image.GetPointData().SetScalars(numpy_to_vtk(half.ravel("F"), deep=True))
    mask = session.add("LabelMapVolume")
    mask.CopyOrientation(scan)
    mask.SetAndObserveImageData(image)
    options = [
        "--sigma",
        4,
        "--floor",
        2e-4,
        "--center",
        "log-euclidean",
        "--mask",
        session.save(mask, tmp_path / "m.nrrd"),
    ]
    run_jdti("smooth", tmp_path / "scan.nrrd", tmp_path / "jdti.nrrd", *options)

    # The input's own node takes the result.
    completed(
        session, "JeffreysSmooth", input=scan, output=scan, mask=mask, sigma=4, floor=2e-4, center="log-euclidean"
    )
    assert tensors(scan)[:36].any() and not tensors(scan)[36:].any()
    expected = tensors(session.load("DiffusionTensorVolume", tmp_path / "jdti.nrrd"))
    np.testing.assert_allclose(tensors(scan), expected, rtol=0, atol=2e-8)


def test_a_mask_of_fsl_that_slicer_has_loaded_is_followed(session, scan, data):
    path = data / "fsl/axis_mean_b0_brain_mask.nii.gz"
    output = completed(session, "JeffreysSmooth", input=scan, mask=session.load("LabelMapVolume", path))
    image = nib.load(path)
    places = apply(matrix(output.GetIJKToRASMatrix), np.argwhere(tensors(output).any(axis=(3, 4))))
    voxels = np.rint(apply(np.linalg.inv(image.affine), places)).astype(int)
    assert image.get_fdata()[tuple(voxels.T)].all() and len(voxels) > 0.99 * image.get_fdata().sum()


def test_the_denoiser_takes_the_scan_that_was_fitted(session, scan, data):
    files = {"dwi": data / "dwi/axis.nii.gz", "bval": data / "dwi/axis.bval", "bvec": data / "dwi/axis.bvec"}
    run, output = session.run("JeffreysDenoise", input=scan, **files)
    assert run.GetStatusString() == "Completed" and "from the scan" in run.GetOutputText(), run.GetErrorText()
    assert angle_to_fsl(output, data) < 10


def test_cubic_interpolation_keeps_more_anisotropy(session, scan, data):
    transform = transform_node(session, "linear")
    linear, cubic = (
        completed(session, "JeffreysResample", input=scan, transform=transform, interpolation=name)
        for name in ("linear", "cubic")
    )

    def anisotropy(node):
        values = np.linalg.eigvalsh(tensors(node)[tensors(node).any(axis=(3, 4))])
        return np.median(values.std(axis=1) / np.abs(values).mean(axis=1))

    assert abs(anisotropy(cubic) - anisotropy(scan)) < anisotropy(scan) - anisotropy(linear)
    assert angle_to_fsl(cubic, data, transform.GetTransformToParent()) < 10


def test_a_warning_reaches_slicer_in_the_panels_words(session, scan):
    run, output = session.run("JeffreysSmooth", input=scan, floor=1e3)
    print(run.GetErrorText())
    assert run.GetStatusString() == "Completed" and not tensors(output).any()
    assert 'Warning: "Output tensors": ' in run.GetErrorText() and '"Eigenvalue floor"' in run.GetErrorText()


@pytest.mark.parametrize("kind", ["ScalarVolume", "DiffusionTensorVolume"])
def test_a_reference_gives_its_grid(session, scan, run_jdti, data, tmp_path, kind):
    run_jdti("convert", data / "fsl/ortho_tensor.nii.gz", tmp_path / "ortho.nrrd")
    like = session.load(kind, data / "fsl/ortho_FA.nii.gz" if kind == "ScalarVolume" else tmp_path / "ortho.nrrd")
    output = completed(session, "JeffreysResample", input=scan, like=like)
    np.testing.assert_allclose(matrix(output.GetIJKToRASMatrix), matrix(like.GetIJKToRASMatrix), atol=1e-4)
    assert angle_to_fsl(output, data) < 10


@pytest.mark.parametrize(
    ("module", "parameters", "words"),
    [
        ("JeffreysSmooth", {"sigma": -1}, '"Sigma (mm)"'),
        ("JeffreysDenoise", {"floor": "low"}, '"Eigenvalue floor"'),
        ("JeffreysDownsample", {"factor": "2,2"}, "\"Factor\" is '2,2'; give one value, or three"),
        ("JeffreysResample", {"spacing": "0"}, '"Spacing (mm)"'),
    ],
)
def test_a_bad_parameter_reaches_slicer_as_a_message(session, scan, module, parameters, words):
    run, output = session.run(module, input=scan, **parameters)
    assert run.GetStatus() == run.CompletedWithErrors and words in run.GetErrorText()
    assert output.GetImageData() is None


def test_a_node_that_slicer_cannot_save_is_named(session, scan):
    run, _ = session.run("JeffreysSmooth", input=scan, mask=session.add("LabelMapVolume"))
    assert run.GetStatus() == run.CompletedWithErrors and '"Mask": Slicer could not save' in run.GetErrorText()


def transform_node(session, kind):
    """One that turns the head by some 20 degrees, and bends it unless it is linear."""
    turn = vtk.vtkTransform()
    turn.Translate(5, -4, 2)
    turn.RotateWXYZ(20, 0.2, 0.1, 1)
    node = session.add("Transform")
    if kind == "chain":
        shift = vtk.vtkTransform()
        shift.Translate(-3, 6, 1)
        node = transform_node(session, "grid")
        node.ApplyTransform(shift)
        return node
    if kind == "linear":
        node.SetMatrixTransformToParent(turn.GetMatrix())
        return node
    size, spacing, origin = 33, 12, -192
    places = np.indices([size] * 3)[::-1].reshape(3, -1).T * spacing + origin
    shifts = apply(matrix(turn.GetMatrix), places) - places + 5 * np.sin(places[:, [1, 2, 0]] / 40)
    image = vtk.vtkImageData(dimensions=[size] * 3, spacing=[spacing] * 3, origin=[origin] * 3)
    image.GetPointData().SetScalars(numpy_to_vtk(shifts, deep=True))
    if kind == "grid":
        warp = slicer.vtkOrientedGridTransform()
        warp.SetDisplacementGridData(image)
        warp.SetInterpolationModeToCubic()
    else:
        warp = slicer.vtkOrientedBSplineTransform()
        warp.SetCoefficientData(image)
    node.SetAndObserveTransformFromParent(warp)
    return node


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("kind", ["linear", "grid", "b-spline", "chain"])
def test_a_transform_moves_the_scan_as_slicer_does_or_its_inverse_is_refused(session, scan, data, kind, inverted):
    transform = transform_node(session, kind)
    if inverted:
        transform.Inverse()
        # As showing it would. Until then an inverse is empty.
        transform.GetTransformFromParent().Update()
    run, output = session.run("JeffreysResample", input=scan, transform=transform)
    if inverted and kind != "linear" and run.GetStatus() == run.CompletedWithErrors:
        print(run.GetErrorText())
        assert "inver" in run.GetErrorText().lower() and output.GetImageData() is None
        return
    assert run.GetStatusString() == "Completed", run.GetErrorText()

    # The head is where Slicer's own transform of each output voxel finds it.
    head = tensors(scan).any(axis=(3, 4))
    places = apply(matrix(output.GetIJKToRASMatrix), np.indices(head.shape).reshape(3, -1).T)
    back = transform.GetTransformFromParent()
    sources = apply(matrix(scan.GetRASToIJKMatrix), np.array([back.TransformPoint(p) for p in places]))
    expected = np.pad(head, 1)[tuple(np.rint(sources + 1).astype(int).clip(0, np.add(head.shape, 1)).T)]
    found = tensors(output).any(axis=(3, 4)).ravel()
    overlap = 2 * (found & expected).sum() / (found.sum() + expected.sum())
    angle = angle_to_fsl(output, data, transform.GetTransformToParent())
    print(f"{kind}, inverted {inverted}: Dice {overlap:.3f}, {angle:.1f} degrees")
    assert overlap > 0.99 and angle < 10


def test_an_inverted_grid_is_applied_once_slicer_has_converted_it(session, scan, data):
    inverse = transform_node(session, "grid")
    inverse.Inverse()
    logic = slicer.vtkSlicerTransformLogic()
    logic.SetMRMLScene(session.scene)
    converted = logic.ConvertToGridTransform(inverse, scan, session.add("Transform"))
    output = completed(session, "JeffreysResample", input=scan, transform=converted)
    assert angle_to_fsl(output, data, inverse.GetTransformToParent()) < 10


@pytest.mark.parametrize("kind", ["linear", "grid", "b-spline", "chain"])
def test_each_voxel_is_read_where_slicer_would_read_it(session, scan, kind):
    """The scan's tensors are replaced by ones that hold their own position."""
    shape = tensors(scan).shape[:3]
    places = apply(matrix(scan.GetIJKToRASMatrix), np.indices(shape[::-1]).reshape(3, -1)[::-1].T)
    stored = vtk_to_numpy(scan.GetImageData().GetPointData().GetTensors())
    stored[:] = (1e-3 * np.exp(places / 500)[:, None] * np.eye(3)).reshape(-1, 9)
    scan.SetMeasurementFrameMatrix(vtk.vtkMatrix4x4())
    transform = transform_node(session, kind)
    output = completed(session, "JeffreysResample", input=scan, transform=transform, reorient="none")

    voxels = np.indices(shape).reshape(3, -1).T[::7]
    back = transform.GetTransformFromParent()
    expected = np.array([back.TransformPoint(p) for p in apply(matrix(output.GetIJKToRASMatrix), voxels)])
    indices = apply(matrix(scan.GetRASToIJKMatrix), expected)
    inside = ((indices > 2) & (indices < np.subtract(shape, 3))).all(axis=1)
    found = 500 * np.log(1e3 * np.einsum("...ii->...i", tensors(output)[tuple(voxels[inside].T)]))
    worst = np.linalg.norm(found - expected[inside], axis=1).max()
    print(f"{kind}: {worst:.3f} mm at most")
    # Slicer interpolates a grid by cubics, and ITK's files mean it to be linear.
    assert inside.sum() > 5000 and worst < (0.2 if kind in ("grid", "chain") else 0.01)


def test_progress_shows_and_cancel_leaves_nothing(session, scan, tmp_path):
    output = session.add("DiffusionTensorVolume")
    run = session.prepare("JeffreysResample", input=scan, output=output, spacing=0.5, threads=1)
    session.logic.Apply(run, False)
    session.wait(run, until=lambda: run.GetProgress() > 0)
    assert 0 < run.GetProgress() < 100
    run.Cancel()
    session.wait(run)
    assert run.GetStatusString() == "Cancelled" and output.GetImageData() is None
    assert not list((tmp_path / "temporary é").iterdir())
