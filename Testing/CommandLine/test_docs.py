"""Runs the jdti commands and the C++ samples of the manual, and checks its links."""

import csv
import json
import os
import re
import shutil
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from scipy import ndimage

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]

# What the C++ samples take to be at hand. Each sample gets a scope of its own inside this one.
SAMPLE_SCOPE = """
using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using TensorImage = Image;
auto reader = itk::TensorImageFileReader<Image>::New();
reader->SetFileName("dti_tensor.nii.gz");
reader->Update();
Image::Pointer covariances = reader->GetOutput(), atlas = covariances;
auto slice = atlas->GetLargestPossibleRegion();
slice.SetSize(2, 1);
auto transform = itk::AffineTransform<double, 3>::New();
auto velocities = itk::Image<itk::Vector<float, 3>, 3>::New();
velocities->CopyInformation(atlas);
velocities->SetRegions(atlas->GetLargestPossibleRegion());
velocities->Allocate();
velocities->FillBuffer(itk::Vector<float, 3>(0.01F));
const Eigen::VectorXd mean1 = Eigen::Vector2d(0, 0), mean2 = Eigen::Vector2d(1, 2);
const Eigen::MatrixXd covariance1 = Eigen::Matrix2d::Identity(), covariance2 = 2 * covariance1;
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def jdti_blocks(page):
    return [block for block in blocks(page, "sh") if re.search(r"^\s*jdti ", block, re.MULTILINE)]


def run_script(script, folder, programs, has_viewer, run_peer):
    if not has_viewer:
        script = re.sub(r"jdti (view|glyphs) ", ": ", script)
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    # Mesa leaks when it is unloaded.
    leaks = {"ASAN_OPTIONS": "detect_leaks=0"} if "jdti view" in script else {}
    return run_peer("bash", "-euc", script, cwd=folder, env={**os.environ, "PATH": path, **leaks})


@pytest.fixture(scope="module")
def has_viewer(programs):
    return (programs / "jdti-viewer").exists()


@pytest.fixture
def folder(run_jdti, tmp_path):
    """Holds every file that the manual takes a reader to have."""
    run_jdti("phantom", tmp_path / "phantom.nii", "--size", "16,18,12")
    run_jdti("convert", tmp_path / "phantom.nii", tmp_path / "dti_tensor.nii.gz", "--to", "fsl")
    tensors = nib.load(tmp_path / "dti_tensor.nii.gz")
    rng = np.random.default_rng(0)

    def save(name, values, intent="none"):
        image = nib.Nifti1Image(values.astype(np.float32), tensors.affine)
        image.header.set_intent(intent)
        image.to_filename(tmp_path / name)

    save("brain_mask.nii.gz", tensors.get_fdata().any(axis=-1))
    save("velocity.nii.gz", rng.normal(0, 0.01, (16, 18, 12, 3)))
    save("tissue.nii.gz", rng.dirichlet([1, 1, 1], (16, 18, 12)))
    save("atlas.nii.gz", rng.integers(0, 4, (16, 18, 12)))
    directions = rng.normal(size=(3, 21))
    x, y, z = directions = directions / np.linalg.norm(directions, axis=0)
    bvals = np.repeat([0, 1000], [1, 20])
    save("dwi.nii.gz", np.exp(-bvals * (tensors.get_fdata() @ [x * x, 2 * x * y, 2 * x * z, y * y, 2 * y * z, z * z])))
    np.savetxt(tmp_path / "dwi.bval", [bvals])
    np.savetxt(tmp_path / "dwi.bvec", directions)
    subjects = ["sub-01", "sub-02", "sub-03"]
    for name in ["template", "covariance", *(f"{subject}_tensor" for subject in subjects)]:
        shutil.copy(tmp_path / "dti_tensor.nii.gz", tmp_path / f"{name}.nii.gz")
    for subject in subjects:
        save(f"{subject}_1Warp.nii.gz", np.full((16, 18, 12, 1, 3), 0.4), "vector")
        sitk.WriteTransform(sitk.AffineTransform(3), str(tmp_path / f"{subject}_0GenericAffine.mat"))
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if jdti_blocks(page) and page.name != "tutorial.md"], ids=lambda page: page.name
)
def test_the_commands_of_a_page_run_in_turn(page, folder, programs, has_viewer, run_peer):
    before = set(folder.iterdir())
    run_script("".join(jdti_blocks(page)), folder, programs, has_viewer, run_peer)
    assert set(folder.iterdir()) > before


def test_the_cpp_samples_build_against_an_installation_and_run(folder, prefix, build_downstream, has_viewer, run_peer):
    samples = [block for page in PAGES for block in blocks(page, "cpp") if has_viewer or "Glyph" not in block]
    installed = prefix / "include/JeffreysDTI"
    headers = ["itkAffineTransform.h", "itkDiffusionTensor3D.h", *sorted(h.name for h in installed.glob("*.h"))]
    scope, components, libraries = SAMPLE_SCOPE, "", "JeffreysDTI::Filtering JeffreysDTI::IO"
    if has_viewer:
        headers.append("vtkRenderer.h")
        scope += "vtkNew<vtkRenderer> renderer;\n"
        components, libraries = "COMPONENTS Visualization", f"{libraries} JeffreysDTI::Visualization"
    source = folder / "source"
    source.mkdir()
    (source / "samples.cxx").write_text(
        "".join(f"#include <{header}>\n" for header in headers)
        + f"int main() {{ {scope} {''.join('{' + sample + '}' for sample in samples)} }}"
    )
    (source / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(Samples CXX)\n"
        f"find_package(JeffreysDTI REQUIRED {components})\n"
        f"add_executable(samples samples.cxx)\ntarget_link_libraries(samples {libraries})\n"
    )
    assert "voxels were raised" in run_peer(build_downstream(source) / "samples", cwd=folder).stdout
    assert nib.load(folder / "quarter.nii.gz").shape == (4, 5, 3, 6)


def test_the_tutorial_takes_real_scans_to_the_template(data, tmp_path, programs, has_viewer, run_jdti, run_peer):
    """The second subject is the first, lying otherwise. FSL's and ANTs' files hold the alignment of the headers."""
    template = nib.load(shutil.copy(data / "fsl/ortho_FA.nii.gz", tmp_path / "template_fa.nii.gz"))
    turn = nib.affines.from_matvec(nib.eulerangles.euler2mat(0.2, 0, 0.1), [3, -2, 1])
    for subject, move in ("sub-01", np.eye(4)), ("sub-02", turn):
        for source, ending in ("axis.nii.gz", ".nii.gz"), ("axis_mean_b0_brain_mask.nii.gz", "_mask.nii.gz"):
            image = nib.load(data / "dwi" / source)
            nib.Nifti1Image(image.dataobj, move @ image.affine, image.header).to_filename(tmp_path / (subject + ending))
        for ending in ".bval", ".bvec":
            shutil.copy(data / "dwi" / f"axis{ending}", tmp_path / (subject + ending))
    atlas = np.digitize(ndimage.gaussian_filter(template.get_fdata(), 1), [0.15, 0.35]).astype(np.int16)
    nib.Nifti1Image(atlas, template.affine).to_filename(tmp_path / "atlas.nii.gz")
    (tmp_path / "atlas.tsv").write_text("index\tname\n1\tmixed\n2\twhite\n")
    np.savetxt(
        tmp_path / "sub-01_flirt.mat",
        np.diag([3, 3, 3, 1]) @ np.linalg.inv(template.affine) @ image.affine / [3, 3, 3, 1],
    )
    sitk.WriteTransform(sitk.AffineTransform(3), str(tmp_path / "sub-01_0GenericAffine.mat"))
    still = nib.Nifti1Image(np.zeros((*template.shape, 1, 3), np.float32), template.affine)
    still.header.set_intent("vector")
    still.to_filename(tmp_path / "sub-01_1Warp.nii.gz")

    page = ROOT / "docs" / "tutorial.md"
    done = run_script("".join(blocks(page, "sh")), tmp_path, programs, has_viewer, run_peer)
    assert "jdti: warning" not in done.stderr
    assert all(line in done.stdout for line in blocks(page, "text")[0].splitlines())
    for table, rows in ("regions.csv", 2), ("sub-01.csv", 1):
        white = [row for row in csv.DictReader((tmp_path / table).read_text().splitlines()) if row["name"] == "white"]
        assert [float(row["fa_mean"]) for row in white] == pytest.approx(
            rows * [template.get_fdata()[atlas == 2].mean()], abs=0.08
        )
    assert "supported: " in run_jdti("info", tmp_path / "mean.nii.gz").stdout
    run_jdti("metrics", "mean.nii.gz", "--fa", "mean_fa.nii.gz", cwd=tmp_path)
    for name, chain in (
        ("by_fsl.nii.gz", ["-t", "fsl:sub-01_flirt.mat"]),
        ("by_ants.nii.gz", ["-t", "sub-01_1Warp.nii.gz", "-t", "sub-01_0GenericAffine.mat"]),
    ):
        run_jdti("resample", "sub-01_tensor.nii.gz", name, "--like", "template_fa.nii.gz", *chain, cwd=tmp_path)
    ours, theirs = nib.load(tmp_path / "mean_fa.nii.gz").get_fdata(), template.get_fdata()
    inside = ndimage.binary_erosion((ours > 0) & (theirs > 0), iterations=2)
    assert np.corrcoef(ours[inside], theirs[inside])[0, 1] > 0.9
    assert (
        json.loads(run_jdti("compare", "by_fsl.nii.gz", "by_ants.nii.gz", "--json", cwd=tmp_path).stdout)["median"]
        < 1e-6
    )


def test_every_topic_of_a_warning_is_explained():
    source = "".join(path.read_text() for path in (ROOT / "Modules").rglob("*.cxx"))
    topics = set(
        re.findall(r'(?:Warn\(|Advice|return|push_back\(|objection =)\s*(?:{\s*)+"([a-z-]+)",\s*[^\s}]', source)
    )
    page = (ROOT / "docs" / "messages.md").read_text()
    assert topics >= {"empty", "floor", "frame"}
    assert [topic for topic in topics - {"peer"} if f"| `{topic}` |" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
