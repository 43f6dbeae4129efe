"""`dc.figure`, and the figures of a sweep. PDF files are read back with Poppler."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import denoise_core as dc
from denoise_cli import main
from denoise_files.figures.lettering import lines_of, width_of

from shown import holds, pictures_in, psnr, ssim, texts_in, words_in

CLEAN = dc.sample("astronaut")[20:110, 130:250]
NOISY = dc.noises.salt_pepper(CLEAN)
RESULT = ndimage.median_filter(NOISY, (3, 3, 1))
PICTURES = {"Clean": CLEAN, "Noisy": NOISY, "Median": RESULT}


def svg_of(*arguments, **options):
    return dc.figure(*arguments, **options).encode("svg").decode()


def poppler(tool, *arguments):
    if not shutil.which(tool):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Poppler is not installed.")
    return subprocess.run([tool, *arguments], capture_output=True, check=True, encoding="utf-8").stdout


def test_each_picture_has_its_title_and_its_scores():
    scores = [f"{psnr(CLEAN, each):.2f} dB · SSIM {ssim(CLEAN, each):.3f}" for each in (NOISY, RESULT)]
    assert texts_in(svg_of(PICTURES, CLEAN)) == ["Clean", "Noisy", scores[0], "Median", scores[1]]
    assert texts_in(svg_of(PICTURES)) == list(PICTURES)


def test_a_row_without_the_truth_begins_with_it():
    svg = svg_of({"Above": {"Noisy": NOISY}, "Below": {"Perfect": NOISY, "Copy": CLEAN.copy()}}, CLEAN)
    np.testing.assert_array_equal(pictures_in(svg, 120), [CLEAN, NOISY, CLEAN, NOISY, CLEAN])
    assert texts_in(svg)[:2] == ["Above", "Clean"] and texts_in(svg)[-1] == "∞ dB · SSIM 1.000"


@pytest.mark.parametrize("zoom", [None, (10, 30, 24), (0, 0, 90, 7)])
def test_a_png_holds_the_very_pixels(zoom):
    png = dc.read_image(dc.figure(PICTURES, CLEAN, zoom).encode()).pixels
    top, left, height, width = (*zoom[:3], zoom[-1]) if zoom else (0, 0, 90, 120)
    assert all(holds(png, each[top : top + height, left : left + width]) for each in PICTURES.values())
    assert not holds(png, NOISY[::-1])


def test_a_large_picture_is_enlarged_without_smoothing():
    noisy = dc.noises.gaussian(dc.sample("camera")[:300, :300])
    assert holds(dc.read_image(dc.figure({"Noisy": noisy}).encode()).pixels, noisy)


def test_a_zoom_has_a_box_where_it_lies_and_the_scores_of_the_whole():
    svg = svg_of(PICTURES, CLEAN, (10, 30, 24))
    x, y, width, _ = map(
        float, re.findall(r'<image x="(.*?)" y="(.*?)" width="(.*?)" height="(.*?)"', svg)[-1]
    )
    box = np.float64(re.findall(r'<rect x="(.*?)" y="(.*?)" width="(.*?)" height="(.*?)"', svg)[-1])
    assert (box - (x, y, 0, 0)) * 120 / width == pytest.approx([30, 10, 24, 24], abs=0.1)
    assert f"{psnr(CLEAN, RESULT):.2f} dB" in words_in(svg) and "cover the whole picture" in words_in(svg)


def test_a_pdf_fits_a_column_with_its_text_as_text_and_its_pixels_unsmoothed(tmp_path):
    whole = dc.noises.gaussian(dc.sample("astronaut"))
    dc.figure({"σ <25> & more": whole}).save(pdf := tmp_path / "figure.pdf")
    assert "σ <25> & more" in poppler("pdftotext", pdf, "-")
    points = float(re.search(r"Page size: +([\d.]+)", poppler("pdfinfo", pdf))[1])
    assert points * 25.4 / 72 == pytest.approx(88, abs=0.1)
    assert poppler("pdfimages", "-list", pdf).splitlines()[2].split()[9] == "no"
    poppler("pdfimages", "-png", pdf, tmp_path / "in")
    np.testing.assert_array_equal(dc.read_image(tmp_path / "in-000.png").pixels, whole)


@pytest.mark.parametrize("count", [1, 3, 12])
def test_the_type_has_seven_points_in_a_column(count):
    svg = svg_of(dict.fromkeys(range(count), NOISY), CLEAN)
    millimetres, units = map(float, re.search(r'width="([\d.]+)mm".*?viewBox="0 0 (\d+)', svg).groups())
    sizes = np.float64(re.findall(r'font-size="([\d.]+)"', svg)) * millimetres / units * 72 / 25.4
    assert millimetres == 88 and sizes == pytest.approx(7, abs=0.2)


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_a_deep_picture_looks_the_same(dtype):
    assert svg_of({"It": dc.convert(CLEAN, dtype)}) == svg_of({"It": CLEAN})


def test_a_twelve_bit_row_shares_one_black_and_one_white_and_says_so():
    ramp = np.linspace(0, 4000, 400).reshape(20, 20).astype(np.uint16)
    svg = svg_of({"Fifth": ramp // 5}, ramp)
    assert [each.max() for each in pictures_in(svg)] == [255, 51] and "4000 as white" in words_in(svg)


@given(st.text("aWσ漢 -_/,.5", max_size=60), st.integers(30, 300))
def test_lines_fit_and_lose_nothing(text, width):
    lines = lines_of(text, width, 10)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(width_of(each, 10) <= width for each in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pictures": [CLEAN]}, "by their titles"),
        ({"pictures": {"A": CLEAN, "B": {"C": CLEAN}}}, "either pictures"),
        ({"pictures": {"Mine": "file.png"}}, "'Mine'"),
        ({"clean": CLEAN[1:]}, "has shape"),
        ({"clean": {"Row": CLEAN}}, "no picture for the row"),
        ({"zoom": (80, 0, 20)}, "does not lie within"),
        ({"zoom": (1.5, 0, 20)}, "zoom must be"),
        ({"columns": 0}, "columns must be"),
        ({"width": 5}, "millimetres"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        dc.figure(**{"pictures": PICTURES} | arguments)


def test_a_figure_is_saved_by_its_ending_and_shows_itself(tmp_path):
    figure = dc.figure(PICTURES)
    figure.save(tmp_path / "it.PNG")
    assert (tmp_path / "it.PNG").read_bytes() == figure._repr_png_()
    with pytest.raises(ValueError, match="must end in"):
        figure.save(tmp_path / "it.jpg")


def test_a_sweeps_figure_has_the_scores_of_its_table(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "set").mkdir()
    dc.write_image("set/face.png", CLEAN)
    dc.write_image("set/tiny.png", CLEAN[:9, :9])
    command = "sweep set scores.csv --noise salt_pepper --levels 0.1 0.2 --filters median minimum"
    command += " --figures figures --figure-format svg png --zoom 10 30 24"
    assert not main(command.split())
    svg = (tmp_path / "figures" / "face_figure.svg").read_text(encoding="utf-8")
    table = pd.read_csv("scores.csv").query("image == 'face.png'")
    assert "too small for the zoom" in words_in((tmp_path / "figures" / "tiny_figure.svg").read_text("utf-8"))
    assert re.findall(r"([\d.]+) dB", words_in(svg)) == [f"{each:.2f}" for each in table.psnr]
    assert "density 20% Clean Noisy" in words_in(svg) and "Picture: face.png" in words_in(svg)
    assert holds(dc.read_image("figures/face_figure.png").pixels, RESULT[10:34, 30:54])
    assert main(command.replace("scores.csv", "again.csv").split())
    assert "face_figure.svg" in capsys.readouterr().err and not (tmp_path / "again.csv").exists()
