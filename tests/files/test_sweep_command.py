"""`denoise-lab sweep` with datasets, pairs and outside results, and the files of its table."""

import csv
import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from scipy import ndimage

import denoise_core as dc
from denoise_cli import main
from denoise_core.support import Cell, Summary
from denoise_files.pairing import origin_finder, pair_by_name, picture_stems
from denoise_files.score_tables import table_file

PICTURES = {
    name: dc.sample("camera")[at : at + 40, 200:248] for name, at in (("a", 100), ("b", 150), ("c", 300))
}
NOISE = "--noise gaussian --levels 15 50"


def run(command):
    return main(["sweep", *command.split()])


def save(path, pixels):
    Path(path).parent.mkdir(exist_ok=True)
    dc.write_image(path, pixels)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, pixels in PICTURES.items():
        save(f"set/{name}.png", pixels)


def test_datasets_get_their_own_columns_in_every_table(capsys):
    save("other/a.png", flipped := PICTURES["a"][::-1])
    assert (
        run(f"set Mine=other s.csv {NOISE} --filters wiener --protocol paper --table t.md t.csv t.tex") == 0
    )
    datasets = {"set": {f"{name}.png": each for name, each in PICTURES.items()}, "Mine": {"a.png": flipped}}
    means = dc.summarize(dc.sweep(datasets, "gaussian", [15, 50], ["wiener"], protocol="paper"))
    saved = pd.read_csv("t.csv", index_col="method")
    assert list(saved)[:4] == ["set, σ = 15", "set, σ = 50", "Mine, σ = 15", "Mine, σ = 50"]
    np.testing.assert_allclose(saved.iloc[:, :4], means)
    best = means.iloc[1, 1]
    for text, bold in (
        (capsys.readouterr().out, "**%.2f**"),
        ("t.md", "**%.2f**"),
        ("t.tex", r"\textbf{%.2f}"),
    ):
        text = Path(text).read_text(encoding="utf-8") if text.startswith("t.") else text
        assert bold % best in text and "Paper protocol" in text
    assert set(saved.protocol) == {"paper"} and "set, σ = 50" in saved.best_at.iloc[1]
    assert saved.best_but_unsupported_at.iloc[1].endswith("Mine, σ = 15; Mine, σ = 50")


def test_decimal_commas():
    flags = "--table t.csv --decimal-comma --metrics mae ssim"
    assert run(f"set s.csv --noise salt --levels 0.1 --filters median {flags}") == 0
    rows, table = (pd.read_csv(name, sep=";", decimal=",") for name in ("s.csv", "t.csv"))
    assert set(rows.level) == {0.1} and table.score.tolist() == ["mae", "mae", "ssim", "ssim"]
    assert table.iloc[1, 1] == pytest.approx(rows.mae[1::2].mean())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--noise gaussian:sigma=10 --levels 15 25 --filters median", "conflicts with the levels"),
        ("--clean set --levels 15 --filters median", "--levels does not apply"),
        ("--clean set --protocol paper --filters median", "--protocol does not apply"),
        ("--filters median", "Give --noise and --levels"),
        (NOISE, "nothing to compare"),
        (f"{NOISE} --filters median --table t.xlsx", "must end in"),
        (f"{NOISE} --filters median --table s.csv", "a file of their own"),
        (f"{NOISE} --filters median --metrics psrn", "Did you mean 'psnr'"),
        (f"{NOISE} --results set", "such as a_gaussian_sigma15_seed0.png"),
    ],
)
def test_a_request_that_makes_no_sense_writes_nothing(flags, message, capsys):
    assert run(f"set s.csv {flags}") == 2
    assert message in capsys.readouterr().err and os.listdir() == ["set"]


@pytest.mark.parametrize(
    ("names", "partners", "expected"),
    [
        (["a.jpg", "B.png", "c.png"], ["b.tif", "a.png", "d.png"], ["a.png", "b.tif", None]),
        (
            ["x_1_real.JPG", "x_11_real.JPG"],
            ["x_11_mean.JPG", "x_1_mean.png"],
            ["x_1_mean.png", "x_11_mean.JPG"],
        ),
        (
            ["0001_NOISY_SRGB_010.PNG"],
            ["0001_GT_SRGB_011.PNG", "0001_GT_SRGB_010.PNG"],
            ["0001_GT_SRGB_010.PNG"],
        ),
        (
            ["a-iso3200.png", "b-iso3200.png"],
            ["b-iso100.png", "a-iso100.png"],
            ["a-iso100.png", "b-iso100.png"],
        ),
        (["a_25.png", "b_25.png"], ["a.png", "b.png"], ["a.png", "b.png"]),
        (["0801x2.png", "0802x2.png"], ["0802.png", "0801.png"], ["0801.png", "0802.png"]),
        (["noisy1.png", "noisy10.png"], ["clean10.png", "clean1.png"], ["clean1.png", "clean10.png"]),
        (["x/a.png", "y/b.png"], ["b.png", "a.png"], ["a.png", "b.png"]),
        (["x/a.png", "y/a.png"], ["a.png"], [None, None]),
        (["1.png", "10.png"], ["010.png", "001.png"], ["001.png", "010.png"]),
        (["img_1.png"], ["img_2.png"], [None]),
        (["cat_1.png", "cat_2.png"], ["dog_1.png", "dog_2.png"], [None, None]),
        (["a.jpg"], ["a.png", "a.tif"], [None]),
        (["cafe\u0301.png"], ["café.tif"], ["café.tif"]),
    ],
)
def test_names_are_paired_only_where_that_is_unambiguous(names, partners, expected):
    assert list(map(pair_by_name(names, partners).partners.get, names)) == expected


def test_a_result_belongs_to_the_longest_name_that_it_holds():
    find = origin_finder(["a_salt_density0.1_seed1", "b_a_salt_density0.1_seed1"])
    assert find("b_a_salt_density0.1_seed1_DnCNN.png") == ("b_a_salt_density0.1_seed1", "DnCNN")
    assert find("a_salt_density0.1_seed10.png") is None and find("a_salt_density0.15_seed1.png") is None
    assert find("a_salt_density0.1_seed1denoised.png") == ("a_salt_density0.1_seed1", "denoised")
    find = origin_finder(["x/a_seed0", "x/b_seed0", "y/b_seed0"])
    assert find("a_seed0.png") == ("x/a_seed0", "") and find("b_seed0.png") is None
    assert len(set(picture_stems(["a.png", "a.jpg", "a b.png", "a_b.png", "A.png"]).values())) == 5


@pytest.mark.parametrize("clean_folder", ["truth", "noisy"])
def test_real_pairs_with_outside_results(capsys, clean_folder):
    noisy = {name: dc.noises.gaussian(each, 20) for name, each in PICTURES.items()}
    for name in "ab":
        save(f"noisy/{name}_real.png", noisy[name])
        save(f"{clean_folder}/{name}_gt.tif", dc.convert(PICTURES[name], np.uint16))
        save(f"theirs/{name}_dncnn.png", ndimage.median_filter(noisy[name], 3))
    save("noisy/c_real.png", noisy["c"])
    save(f"{clean_folder}/d_gt.png", PICTURES["c"])
    assert run(f"noisy s.csv --clean {clean_folder} --filters median --results DnCNN=theirs") == 0
    rows, told = pd.read_csv("s.csv"), capsys.readouterr().err
    expected = [dc.psnr(PICTURES[name], ndimage.median_filter(noisy[name], 3)) for name in "ab"]
    for label in ("Median", "DnCNN"):
        assert rows.psnr[rows.label == label].tolist() == pytest.approx(expected)
    assert "c_real.png: Left out" in told and "d_gt.png: Left out" in told


@pytest.mark.parametrize(("protocol", "scale"), [("default", 1), ("paper", 1), ("paper", 255)])
def test_results_from_elsewhere_are_tied_to_their_noisy_pictures(protocol, scale, capsys):
    assert run(f"set first.csv {NOISE} --protocol {protocol} --save-noisy noisy") == 0
    Path("theirs").mkdir()
    for file in Path("noisy").iterdir():
        noisy = tifffile.imread(file) if protocol == "paper" else dc.read_image(file).pixels
        tifffile.imwrite(f"theirs/{file.stem}_out.tif", ndimage.median_filter(noisy, 3) * scale)
    missing = next(Path("theirs").glob("b_gaussian_sigma50_*seed0_out.tif"))
    missing.rename(missing.with_name(missing.name.replace("50", "55")))
    assert run(f"set s.csv {NOISE} --protocol {protocol} --filters median --results Net=theirs") == 1
    rows, (printed, told) = pd.read_csv("s.csv"), capsys.readouterr()
    ours, theirs = (rows.psnr[rows.label == label].tolist() for label in ("Median", "Net"))
    assert theirs == pytest.approx([*ours[:3], np.nan, *ours[4:]], nan_ok=True)
    assert "files failed" not in told and Path("s.csv.partial").exists()
    assert "sigma55" in told and "σ = 50: Net has no mean: it has no result for b.png" in printed


@pytest.mark.parametrize("layout", ["s{1}/{0}.png", "s15/{0}_s{1}.png"])
def test_several_noisy_pictures_may_share_a_clean_one(layout, capsys):
    expected = []
    for sigma in (15, 25):
        for name, clean in PICTURES.items():
            save(layout.format(name, sigma), noisy := dc.noises.gaussian(clean, sigma))
            expected.append(dc.psnr(clean, noisy))
    assert run("s?5 s.csv --clean set --filters median") == 0
    assert sorted(pd.read_csv("s.csv").psnr[::2]) == pytest.approx(sorted(expected))
    told = capsys.readouterr().err
    assert "Left out" not in told and ("a_s15.png with a.png" in told) == ("_s" in layout)


@pytest.mark.parametrize(
    ("inputs", "scenes"),
    [
        ("noisy/* s.csv --clean gt/*", "a"),
        ("noisy s.csv -r --clean gt", "a"),
        ("noisy/a noisy/b s.csv -r --clean gt", "ab"),
        ("noisy/a noisy/b s.csv --clean gt/b gt/a", "ab"),
        ("noisy/*/1.png s.csv --clean gt/*/1.png", "ab"),
        (". s.csv -r --clean .", "ab"),
    ],
)
def test_a_scene_never_gets_the_truth_of_another(inputs, scenes):
    shutil.rmtree("set")
    for folder, names in (("noisy", "ab"), ("gt", scenes)):
        Path(folder).mkdir()
        for name in names:
            save(f"{folder}/{name}/1.png", PICTURES[name] ^ (folder == "noisy"))
    assert run(f"{inputs} --filters median") == 0
    rows = pd.read_csv("s.csv")[::2]
    assert rows.mse.tolist() == [1] * len(scenes)
    assert list(map(Path, rows.clean_file)) == [Path("gt", name, "1.png") for name in scenes]


def theirs_from(make, noise="--noise gaussian --levels 50 --protocol paper", pictures="set"):
    """The exit code and the rows, if another program does `make` to each noisy file."""
    assert run(f"{pictures} first.csv {noise} --save-noisy noisy") == 0
    Path("theirs").mkdir()
    for file in Path("noisy").iterdir():
        tifffile.imwrite(f"theirs/{file.stem}.tif", make(file))
    return run(f"{pictures} s.csv {noise} --results theirs"), pd.read_csv("s.csv")


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("scale", [1, 255])
@pytest.mark.parametrize("darker", [1, 40])
def test_a_result_that_changes_nothing_scores_as_the_noisy_picture(darker, scale, dtype):
    save("own/a.png", dc.convert(PICTURES["b"] // darker, dtype))
    code, rows = theirs_from(lambda file: tifffile.imread(file) * scale, pictures="own")
    assert code == 0 and rows.psnr[1] == pytest.approx(rows.psnr[0], abs=1e-4)


def with_a_wild_pixel(image):
    image[5, 5] = 60
    return image


@pytest.mark.parametrize(
    ("clean", "spoil", "scale"),
    [
        (np.full((40, 48), 2, np.uint8), np.flipud, 1),
        (PICTURES["b"] // 20, lambda image: with_a_wild_pixel(ndimage.gaussian_filter(image, 1)), 1),
        (PICTURES["b"] * np.uint16(4), lambda image: ndimage.gaussian_filter(image, 1) + 0.08, 255),
        (255 - PICTURES["b"] // 20, lambda image: 0.7 * ndimage.gaussian_filter(image, 1), 1),
        (PICTURES["b"], np.flipud, 65535),
        (PICTURES["b"] // 128, lambda image: image + 0.2, 255),
        (np.float32([[3, 252] * 24] * 40), lambda image: 0.9 * image, 255),
    ],
)
def test_a_poor_result_gets_its_true_score(clean, spoil, scale):
    Path("own").mkdir()
    tifffile.imwrite("own/a.tif", clean)
    noise = "--noise gaussian --levels 5 --protocol paper"
    _, rows = theirs_from(lambda file: spoil(tifffile.imread(file)) * scale, noise, "own")
    truth = dc.convert(dc.read_image("own/a.tif").pixels, float)
    error = spoil(tifffile.imread(next(Path("noisy").iterdir()))) - truth
    assert rows.psnr[1] == pytest.approx(-10 * np.log10(np.mean(error**2)), abs=1e-3)


def test_a_result_that_kept_the_stretch_of_reading_is_refused():
    save("own/a.png", dc.sample("camera")[::4, ::4])
    code, rows = theirs_from(lambda file: dc.filters.median(dc.read_image(file).pixels), pictures="own")
    assert code == 1 and "tifffile.imread" in rows.error[1]


def test_the_table_tells_of_wrong_results_and_of_files_that_were_left_out(capsys):
    theirs_from(lambda file: PICTURES["a"], "--noise gaussian --levels 5")
    assert "theirs has a lower PSNR than the noisy picture on b.png, c.png." in capsys.readouterr().out
    Path("set/d.png").write_bytes(b"no picture")
    tifffile.imwrite("set/e.tif", PICTURES["a"].astype(np.int16) - 100)
    assert run(f"set more.csv {NOISE} --filters median --table t.csv") == 1
    notes = pd.read_csv("t.csv").notes[0]
    assert "Left out after an error: d.png." in notes and "In e.tif, black and white are the lowest" in notes


def test_results_for_pairs_of_floats_are_on_the_scale_of_both():
    clean = PICTURES["b"] * np.float32(10) - 500
    noisy = ndimage.uniform_filter(clean, 9)  # its range is narrower than the truth's
    for folder, values in (("n", noisy), ("c", clean), ("same", noisy)):
        Path(folder).mkdir()
        tifffile.imwrite(f"{folder}/a.tif", values)
    assert run("n s.csv --clean c --results same") == 0
    expected = 10 * np.log10(np.ptp(clean) ** 2 / np.mean((noisy - clean) ** 2))
    assert pd.read_csv("s.csv").psnr.tolist() == pytest.approx([expected] * 2, abs=1e-3)


def test_after_ctrl_c_the_same_command_goes_on(monkeypatch, capsys):
    real, calls = Cell.outcome, []

    def outcome(cell, progress):
        calls.append(cell)
        if len(calls) == 8:
            raise KeyboardInterrupt
        return real(cell, progress)

    monkeypatch.setattr(Cell, "outcome", outcome)
    assert run(command := f"set set/s.csv {NOISE} --filters median") == 130
    assert "7 scores are kept" in capsys.readouterr().err and not Path("set/s.csv").exists()
    assert run(command) == 0 and len(calls) == 12 + 1
    resumed = pd.read_csv("set/s.csv")
    assert run(f"{command} --overwrite") == 0 and len(os.listdir("set")) == 4
    pd.testing.assert_frame_equal(
        *(each.drop(columns="seconds") for each in (resumed, pd.read_csv("set/s.csv")))
    )


AWKWARD = ["[50%] a_b & {c} #1 $x^2$ ~\\end{table}", "*σΩ → é ő ę 照片 🙂 <b>|--", "=1+1\n\n\x07"]


@pytest.fixture
def awkward():
    rows = dc.sweep(dict.fromkeys(AWKWARD, PICTURES), "gaussian", [25], ["median", "wiener"])
    return [Summary(rows.assign(label=AWKWARD * 9), metric) for metric in ("psnr", "snr")]


def test_awkward_names_stay_text(awkward):
    header, *rows = csv.reader(io.StringIO(table_file(awkward, ".csv").decode("utf-8-sig")))
    assert header[3].startswith("'=1+1") and [row[0] for row in rows[:3]] == [*AWKWARD[:2], f"'{AWKWARD[2]}"]
    lines = [each for each in table_file(awkward[:1], ".md").decode().splitlines() if each.startswith("|")]
    assert [each.replace("\\|", "").count("|") for each in lines] == [5] * 5 and "<b>" not in "".join(lines)


def compiled(summaries):
    """pdfLaTeX's log."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No pdflatex on PATH.")
    Path("table.tex").write_bytes(table_file(summaries, ".tex"))
    Path("paper.tex").write_text(r"\documentclass{article}\begin{document}\input{table}\end{document}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"], capture_output=True
    )
    assert done.returncode == 0 and Path("paper.pdf").exists(), done.stdout.decode(errors="replace")
    return Path("paper.log").read_text(errors="replace")


def test_the_latex_compiles_with_awkward_names(awkward):
    assert "Missing character" not in compiled(awkward)


@pytest.mark.parametrize(("noise", "step"), [("gaussian", 10), ("salt_pepper", 0.125), ("poisson", 20)])
def test_a_wide_latex_table_fits_the_page_and_keeps_every_number(noise, step):
    datasets = dict.fromkeys(["Set12", "Set68", "Łódź: a second dataset with a long name"], PICTURES)
    rows = dc.sweep(datasets, noise, step * np.arange(1, 8), ["median", "wiener"])
    long = {"Median": "my_network_trained_for_300_epochs_on_all_pictures (rounds=3, border=symmetric)"}
    summary = Summary(rows.replace({"label": long}))
    assert not re.search("Overfull|too large", compiled([summary]))
    lines = [each for each in Path("table.tex").read_text().splitlines() if "Wiener (local) &" in each]
    expected = [f"{each:.2f}" for each in dc.summarize(rows).loc["Wiener (local)"]]
    assert re.findall(r"\d+\.\d\d", "".join(lines)) == expected
