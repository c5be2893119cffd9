"""The page that checks a study, and what a mean says of its subjects."""

import base64
import csv
import io
import json
import re
import shutil
from html.parser import HTMLParser

import nibabel as nib
import numpy as np
import pytest
import simulation as sim
from PIL import Image
from tensor_files import nifti_image, nifti_in_world, oblique_affine

ODD = 'a<b onclick="x">&amp;.nii'


@pytest.fixture
def study(run_jdti, tmp_path, monkeypatch):
    """Five sound subjects, and one that is out of place."""
    monkeypatch.chdir(tmp_path)
    for seed in range(6):
        run_jdti("phantom", "p.nii", "--size", "36,40,32", "--snr", 40, "--seed", seed, "--force")
        run_jdti("convert", "p.nii", f"s{seed}.nii", "--to", "fsl")
    image = nib.load("s5.nii")
    nib.Nifti1Image(np.roll(image.get_fdata(dtype=np.float32), (5, 4), (0, 1)), image.affine).to_filename(ODD)
    return [f"s{seed}.nii" for seed in range(5)]


@pytest.mark.heavy
def test_a_mean_names_the_subject_that_is_out_of_place(run_jdti, study, tmp_path):
    assert "warning" not in run_jdti("mean", *study, "-o", "sound.nii", "--weights", "9,1,1,0,1").stderr
    run_jdti("mean", *study, ODD, "-o", "m.nii", "--count", "n.nii", "--report", "r.json", "--max-memory", 2)
    report = json.loads((tmp_path / "r.json").read_text())
    (warning,) = report["warnings"]
    assert warning["topic"] == "outlier" and warning["message"].startswith(ODD)
    for subject in report["inputs"][:5]:
        whole = json.loads(run_jdti("compare", subject["file"], "m.nii", "--json").stdout)["median"]
        assert subject["divergence"] == pytest.approx(whole, rel=0.1)
    expected = sum(nib.load(name).get_fdata().any(3).astype(int) for name in [*study, ODD])
    np.testing.assert_array_equal(nib.load("n.nii").get_fdata(), expected)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def pictures(self):
        sources = [attributes["src"].split(",")[1] for tag, attributes in self.tags if tag == "img"]
        return [np.asarray(Image.open(io.BytesIO(base64.b64decode(source)))) for source in sources]


def test_doubtful_subjects_come_first_and_names_stay_text(run_jdti, study, tmp_path):
    (tmp_path / "broken.nii").write_bytes((tmp_path / "s0.nii").read_bytes()[:5000])
    run_jdti("convert", "s5.nii", "scaled.nii", "--scale", 1000)
    done = run_jdti("qc", *study, ODD, "broken.nii", "missing.nii", "scaled.nii", "-o", "q.html", "--csv", "q.csv")
    rows = list(csv.DictReader((tmp_path / "q.csv").read_text().splitlines()))
    assert [row["file"] for row in rows] == [ODD, "broken.nii", "missing.nii", "scaled.nii", *study]
    assert [row["doubtful"] for row in rows] == ["1"] * 4 + ["0"] * 5 and done.stderr.count("warning") >= 4
    assert "far from the other" in rows[0]["warnings"] and "unit" in rows[3]["warnings"] and rows[1]["median_fa"] == ""

    tensors = nib.load("s0.nii").get_fdata()
    tensors = tensors[tensors.any(3)]
    assert float(rows[4]["median_fa"]) == pytest.approx(np.median(sim.fractional_anisotropy(tensors)), rel=0.01)
    assert float(rows[4]["median_md"]) == pytest.approx(np.median(sim.mean_diffusivity(tensors)), rel=0.01)
    page = Page(tmp_path / "q.html")
    assert ODD in page.text and len(page.pictures()) == 3 * 7
    assert not any("onclick" in attributes or "href" in attributes for _, attributes in page.tags)
    assert all(attributes["src"].startswith("data:") for _, attributes in page.tags if "src" in attributes)


@pytest.mark.parametrize("layout, handedness", [("fsl", 1), ("ants", -1)])
def test_pictures_are_upright_whatever_the_storage(run_jdti, tmp_path, layout, handedness):
    """A ball of fibres that run up, but from side to side in its right, front and upper part."""
    affine = oblique_affine(handedness)[:, [2, 0, 1, 3]]
    places = nib.affines.apply_affine(affine, np.indices((30, 44, 36)).transpose(1, 2, 3, 0))
    places -= places.mean((0, 1, 2))
    world = np.where((places > -8).all(3)[..., None, None], np.diag([17, 3, 3]), np.diag([3, 3, 17])) * 1e-4
    nifti_image(world * (np.linalg.norm(places, axis=3) < 40)[..., None, None], affine, layout).to_filename(
        tmp_path / "t.nii"
    )
    assert nifti_in_world(tmp_path / "t.nii", layout).any()
    run_jdti("qc", "t.nii", "-o", "q.html", cwd=tmp_path)
    for picture in Page(tmp_path / "q.html").pictures():
        red, blue = (np.argwhere(picture[..., colour] > 200).mean(0) / len(picture) for colour in (0, 2))
        assert (red < 0.45).all() and (blue > 0.5).all()


@pytest.mark.heavy
def test_the_page_sorts_and_enlarges_in_chromium(run_jdti, run_peer, study, tmp_path):
    run_jdti("qc", *study, ODD, "missing.nii", "-o", "q.html", "--csv", "q.csv")
    script = """<script>
    const names = () => [...body.rows].map(row => row.cells[0].dataset.key);
    const heading = document.querySelectorAll("th")[7];
    const seen = [0, 1].map(() => (heading.firstChild.click(), names()));
    document.querySelector(".plane").click();
    const sizes = [dialog, body].map(each => each.querySelector("img").width);
    document.title = btoa(JSON.stringify([seen, sizes, document.documentElement.scrollWidth <= innerWidth]));
    </script>"""
    (tmp_path / "t.html").write_text((tmp_path / "q.html").read_text() + script)
    rows = [row for row in csv.DictReader((tmp_path / "q.csv").read_text().splitlines()) if row["divergence"]]
    for size in "1400,900", "500,900":
        options = "--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={tmp_path}/profile"
        browser = shutil.which("chromium-browser") or "chromium"
        shown = run_peer(
            browser, *options, f"--window-size={size}", "--dump-dom", (tmp_path / "t.html").as_uri()
        ).stdout
        (rising, falling), (large, small), fits = json.loads(base64.b64decode(re.search("<title>(.*?)<", shown)[1]))
        assert rising[-2:] == [ODD, "missing.nii"] and falling == [*rising[-2::-1], "missing.nii"]
        assert set(rising[:-1]) == {row["file"] for row in rows} and large > 2 * small and fits
