"""Many files at once: folders, patterns, resuming, and what replacing a file keeps."""

import os
import sys
import unicodedata
from pathlib import Path

import imagecodecs
import numpy as np
import pandas as pd
import pytest
import tifffile

import denoise_core as dc
from denoise_cli import main
from denoise_files import safe_name

from formats import tiff
from pictures import random_picture, saved

GREY = random_picture((24, 40))
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="It needs Linux's file names and permissions.")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.png", "b.png", "day 1/a.png", "day 1/late/c.png", ".hidden/d.png"):
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_bytes(saved(GREY))


def apply(*arguments):
    return main(["apply", *arguments, "--filter", "median"])


def written(folder="out"):
    return sorted(each.relative_to(folder).as_posix() for each in Path(folder).rglob("*") if each.is_file())


def test_a_skipped_subfolder_is_named(capsys):
    assert apply("in", "out") == 0 and written() == ["a.png", "b.png"]
    assert "day 1: This subfolder is skipped. Add --recursive" in capsys.readouterr().err


@on_linux
@pytest.mark.parametrize("output", ["out", "in/out"])
def test_recursive_mirrors_the_tree_but_not_its_own_results_or_a_loop(output):
    Path("in/day 1/back").symlink_to("..")
    for _ in range(2):
        assert apply("in", output, "--recursive", "--overwrite") == 0
        assert written(output) == ["a.png", "b.png", "day 1/a.png", "day 1/late/c.png"]


@pytest.mark.parametrize(
    ("inputs", "names"),
    [
        (["in/a.png", "in/b.png", "in/../in/a.png"], ["a.png", "b.png"]),
        (["in/*.png"], ["a.png", "b.png"]),
        (["in/**/c.png"], ["c.png"]),
        (["in/a.png", "in/day 1/a.png"], ["a.png", "day 1/a.png"]),
        (["in/a.png", "in/day 1", "--recursive"], ["a.png", "day 1/a.png", "day 1/late/c.png"]),
    ],
)
def test_several_inputs_and_patterns(inputs, names):
    options = [each for each in inputs if each.startswith("--")]
    assert apply(*(each for each in inputs if each not in options), "out.v2/", *options) == 0
    assert written("out.v2") == names


def test_a_name_with_brackets_is_no_pattern():
    Path("in/[ab].png").write_bytes(saved(GREY))
    assert apply("in/[ab].png", "out") == 0 and written() == ["[ab].png"]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["in/a.png", "in/b.png"], 1, ["b.png exists", "result for in/a.png", "in/a.png in/b.png cleaned/"]),
        (["in/a.png", "in/day 1/a.png", "in/b.png", "--overwrite"], 2, ["several inputs", "folder last"]),
        (["in/*.jpg", "out"], 2, ["No file matches"]),
    ],
)
def test_a_forgotten_output_folder_harms_nothing(capsys, arguments, code, words):
    assert apply(*arguments) == code and Path("in/b.png").read_bytes() == saved(GREY)
    said = capsys.readouterr().err.replace(os.sep, "/")
    assert [each for each in words if each not in said] == []


def test_resuming(capsys):
    Path("out").mkdir()
    Path("out/a.png").write_text("finished earlier")
    assert apply("in", "out") == 1 and "--skip-existing" in capsys.readouterr().err
    Path("out/b.png").unlink()
    assert apply("in", "out", "--skip-existing") == 0
    said = capsys.readouterr().err
    assert "1 of 2 files were skipped" in said and "failed" not in said
    assert Path("out/a.png").read_text() == "finished earlier" and written() == ["a.png", "b.png"]


@pytest.mark.parametrize("inputs", ["in", "in/*.*"])
def test_sidecars_are_no_failures_and_change_no_name(inputs):
    for name in ("a.xmp", "a.png.json", "a.png.md5", "b.AAE"):
        Path("in", name).write_text("<edits/>")
    Path("in/b.thm").write_bytes(saved(GREY, "JPEG"))
    assert apply(inputs, "out") == 0 and written() == ["a.png", "b.png"]


def test_a_raw_file_fails_but_changes_no_name(capsys):
    Path("in/a.orf").write_bytes(b"IIRO" + bytes(100))
    assert apply("in", "out") == 1 and written() == ["a.png", "b.png"]
    assert "camera raw" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("data", "format", "suffix"),
    [
        (tiff(GREY), [], ".png"),
        (tiff(GREY, imagej=True), [], ".png"),
        (tiff(GREY, iccprofile=imagecodecs.cms_profile("gray", gamma=1.0)), [], ".png"),
        (tiff(GREY, extratags=[(33550, "d", 3, (30.0, 30.0, 0.0), True)]), [], ".tif"),
        (tiff(GREY, imagej=True, resolution=(8, 8), metadata={"unit": "um"}), [], ".tif"),
        (tiff(GREY, ome=True), [], ".tif"),
        (tiff(GREY / np.float32(255)), [], ".tif"),
        (tiff(np.dstack([GREY] * 4), photometric="separated"), [], ".tif"),
        (saved(GREY, "GIF"), [], ".png"),
        (saved(GREY, "GIF"), ["--format", "same"], ".gif"),
    ],
    ids=range(10),
)
def test_a_folder_gets_tiff_for_measurements(data, format, suffix):
    Path("x").write_bytes(data)
    assert apply("x", "out", *format) == 0 and written() == [f"x{suffix}"]


@on_linux
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_replacing_keeps_the_permissions_and_the_link(mode):
    Path("private.png").write_text("old")
    Path("private.png").chmod(mode)
    Path("in/link.png").symlink_to("../private.png")
    assert apply("in/a.png", "in/link.png", "--overwrite") == 0
    assert Path("in/link.png").is_symlink() and Path("private.png").stat().st_mode & 0o777 == mode
    np.testing.assert_array_equal(dc.read_image("private.png").pixels, dc.denoise(GREY, "median"))


@on_linux
def test_a_name_that_is_not_utf8_keeps_its_row_and_its_name():
    name = os.fsdecode(b"caf\xe9.png")
    Path("in", name).write_bytes(saved(GREY))
    assert main(["check", "in/a.png", "in", "--filter", "median", "-o", "marks.csv"]) == 0
    assert r"caf\xe9.png" in pd.read_csv("marks.csv")["file"].tolist()
    sweep = ["sweep", "in", "table.csv", "--noise", "salt", "--levels", "0.1", "--filters", "median", "-r"]
    assert main(sweep) == 0 and {r"caf\xe9.png", "day 1/a.png"} <= set(pd.read_csv("table.csv")["image"])
    assert apply("in", "out") == 0 and name in written()


@pytest.mark.parametrize(
    "name", ["हिन्दी चित्र", "ภาพที่หนึ่ง", unicodedata.normalize("NFD", "été"), "می\u200cشود"]
)
def test_a_safe_name_keeps_the_marks_of_every_script(name):
    assert safe_name(f"{name}/\u202e") == f"{name}_"
    assert len(safe_name(name * 100).encode()) <= 200


def test_a_pattern_does_not_take_earlier_results_as_inputs():
    assert apply("in/**/*.png", "in/out") == 0
    first = written("in/out")
    assert apply("in/**/*.png", "in/out", "--skip-existing") == 0
    assert written("in/out") == first and len(first) == 4


def test_resuming_among_the_inputs_is_refused(capsys):
    assert apply("in", "in", "--skip-existing") == 2
    assert "an output folder of its own" in capsys.readouterr().err


@on_linux
def test_a_picture_and_a_link_to_it_are_filtered_once():
    Path("in/link.png").symlink_to("a.png")
    assert apply("in", "in", "--overwrite") == 0
    np.testing.assert_array_equal(dc.read_image("in/a.png").pixels, dc.filters.median(GREY))


@pytest.mark.parametrize("options", [{"bitspersample": 12}, {"photometric": "miniswhite"}])
def test_a_tiffs_own_numbers_go_into_a_folder_as_a_tiff(options):
    Path("deep.tif").write_bytes(tiff(values := GREY * np.uint16(16), **options))
    assert main(["apply", "deep.tif", "out", "--filter", "median:size=1"]) == 0
    np.testing.assert_array_equal(tifffile.imread("out/deep.tif"), values)
    assert "not the file's own numbers" in " ".join(dc.losses(dc.read_image("deep.tif"), "PNG"))


@pytest.mark.parametrize("suffix", [".avif", ".heic"])
def test_a_lossless_source_is_not_replaced_by_a_lossy_result(suffix, capsys):
    colour, source = random_picture((64, 64, 3)), Path("exact" + suffix)
    if suffix == ".avif":
        source.write_bytes(imagecodecs.avif_encode(colour, 100))
    else:
        source.write_bytes(saved(colour, "HEIF", quality=-1, chroma=444, matrix_coefficients=0))
    assert apply(str(source), str(source), "--overwrite") == 1
    assert apply(str(source), "out", "--format", "same") == 0
    assert "It is saved as PNG" in capsys.readouterr().err
    np.testing.assert_array_equal(dc.read_image("out/exact.png").pixels, dc.filters.median(colour))
