import csv
import io
from itertools import combinations

import cv2
import numpy as np
import pytest
from scipy import ndimage, signal
from students import homework

import denoise_core as dc
from denoise_cli import main

from pictures import through_jpeg

COLOUR = dc.add_noise(dc.sample("astronaut")[90:122, 180:216], "mixed", density=0.25, sigma=8)
GREY = dc.add_noise(dc.sample("camera")[120:156, 230:270], "mixed", density=0.3, sigma=8)
MISTAKES = {
    "border": {"border": "constant"},
    "shift": {"shift": -1},
    "in_place": {"in_place": True},
    "overflow": {"overflow": True},
    "truncation": {"truncate": True},
    "parameter": {"size": 5},
    "channels": {"swap": True},
    "jpeg": {"jpeg": 85},
}


def named(noisy, theirs, name, **params):
    found = dc.check_work(noisy, theirs, name, **params)
    assert not found.matches and found.differs.any()
    return found.mistakes


@pytest.mark.parametrize("name", dc.FILTERS)
def test_a_filters_own_result_matches_and_one_wrong_pixel_is_shown(name):
    result = dc.denoise(GREY, name)
    found = dc.check_work(GREY, result, name)
    assert found.matches and found.mistakes == [] and not found.differs.any()
    if name in ("median", "wavelet", "bilateral"):
        result[17, 20] ^= 64
        found = dc.check_work(GREY, result, name)
        assert (found.verdict, found.mistakes, np.argwhere(found.differs).tolist()) == (
            "unknown",
            [],
            [[17, 20]],
        )
        assert "1 of 1,440 pixels differs" in found.explanation and "unknown" in found.explanation


@pytest.mark.parametrize("names", [*combinations(MISTAKES, 1), *combinations(MISTAKES, 2)], ids="+".join)
@pytest.mark.slow
def test_each_mistake_alone_and_any_two_together(names):
    noisy = COLOUR if "channels" in names else GREY
    mistakes = {key: value for name in names for key, value in MISTAKES[name].items()}
    assert named(noisy, homework(noisy, "arithmetic_mean", **mistakes), "arithmetic_mean") == list(names)


@pytest.mark.parametrize("name", ["median", "arithmetic_mean"])
@pytest.mark.parametrize(
    ("border", "words"),
    [
        ("constant", "zeros"),
        ("edge", "nearest"),
        ("reflect", "without the edge"),
        ("wrap", "opposite side"),
        ("shrink", "shrinks"),
        ("untouched", "as they were"),
        ("black", "black"),
        ("cropped", "cropped"),
    ],
)
def test_every_border_rule_is_told_apart(name, border, words):
    noisy = dc.add_noise(GREY // 2 + 40, "gaussian")
    found = dc.check_work(noisy, homework(noisy, name, 5, border), name, size=5)
    assert found.mistakes == ["border"] and not found.differs[2:-2, 2:-2].any()
    assert words in found.explanation
    assert found.conventional == ("not an error" in found.explanation) == (border != "black")


@pytest.mark.parametrize(
    ("name", "asked", "mistakes", "expected"),
    [
        ("median", {}, {"in_place": True, "border": "untouched"}, ["border", "in_place"]),
        ("median", {}, {"in_place": True, "border": "shrink"}, ["border", "in_place"]),
        ("median", {}, {"size": 7, "border": "cropped"}, ["border", "parameter"]),
        ("median", {}, {"shift": -1, "border": "black"}, ["border", "shift"]),
        ("median", {}, {"border": "shrink", "formula": lambda w, _: sorted(w)[len(w) // 2]}, ["border"]),
        ("median", {}, {"formula": lambda w, _: np.median(w[:-1, :-1])}, ["parameter"]),
        ("midpoint", {}, {"truncate": True}, ["truncation"]),
        ("midpoint", {}, {"truncate": True, "border": "wrap"}, ["border", "truncation"]),
        ("midpoint", {}, {"overflow": True}, ["overflow"]),
        ("contraharmonic_mean", {"q": 1.5}, {"q": -1.5}, ["parameter"]),
        ("contraharmonic_mean", {"q": 1.5}, {"q": -1.5, "size": 5}, ["parameter"]),
        ("adaptive_median", {"max_window": 3}, {"fallback": "pixel"}, ["parameter"]),
        ("adaptive_median", {}, {"size": 7, "in_place": True}, ["in_place"]),
        ("adaptive_median", {}, {"size": 7, "border": "constant"}, ["border"]),
        ("adaptive_median", {}, {"size": 7, "shift": 1}, ["shift"]),
        ("adaptive_median", {}, {"size": 7, "formula": lambda w, _: np.median(w)}, ["overflow"]),
        (
            "arithmetic_mean",
            {},
            {"in_place": True, "border": "untouched", "truncate": True},
            ["border", "in_place", "truncation"],
        ),
    ],
)
def test_homework(name, asked, mistakes, expected):
    assert named(GREY, homework(GREY, name, **mistakes), name, **asked) == expected


def test_what_libraries_give():
    assert dc.check_work(GREY, ndimage.median_filter(GREY, 5), "median", size=5).matches
    for theirs, name, params, words in [
        (signal.medfilt2d(GREY, 5), "median", {"size": 5}, "zeros"),
        (cv2.medianBlur(GREY, 5), "median", {"size": 5}, "medianBlur"),
        (cv2.blur(GREY, (5, 5)), "arithmetic_mean", {"size": 5}, "OpenCV's blur"),
        (
            cv2.filter2D(GREY / 255, -1, np.array([[1, 2, 4]]) / 7, borderType=cv2.BORDER_REFLECT),
            "kernel",
            {"weights": [[1, 2, 4]]},
            "filter2D",
        ),
    ]:
        found = dc.check_work(GREY, theirs, name, **params)
        assert found.verdict == "convention" and words in found.explanation


def test_other_filters_go_wrong_in_their_own_ways():
    exact = GREY.astype(float)
    weighed = ndimage.gaussian_filter(exact, 1, mode="constant") / ndimage.gaussian_filter(
        exact * 0 + 1, 1, mode="constant"
    )
    assert named(GREY, weighed.round(), "gaussian") == ["border"]
    sharpen = [[0, -1, 0], [-1, 5, -1], [0, -1, 0]]
    wrapped = (ndimage.convolve(GREY.astype(int), sharpen) % 256).astype(np.uint8)
    assert named(GREY, wrapped, "kernel", weights=sharpen) == ["overflow"]
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    low, high = (
        pick(GREY, footprint=ring, mode="constant")
        for pick in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    assert named(GREY, GREY.clip(low, high), "conservative") == ["border"]
    for name in ("bilateral", "nlm"):
        cut_off = dc.FILTERS[name].plain(GREY, **dc.resolve_params(GREY, name)).astype(np.uint8)
        assert named(GREY, cut_off, name) == ["truncation"]
    assert named(GREY, dc.denoise(GREY, "nlm", patch=3), "nlm") == ["parameter"]
    assert named(GREY, dc.denoise(GREY, "wavelet", mode="hard"), "wavelet") == ["parameter"]
    assert named(GREY, np.roll(dc.denoise(GREY, "median"), 1, axis=1), "median") == ["shift"]


def test_in_place_in_floats_and_by_columns():
    work = GREY.astype(float)
    for col, row in np.ndindex(work.shape[1] - 2, work.shape[0] - 2):
        work[row + 1, col + 1] = work[row : row + 3, col : col + 3].mean()
    assert named(GREY, work.round().astype(np.uint8), "arithmetic_mean") == ["border", "in_place"]


@pytest.mark.parametrize("quality", [50, 100])
def test_jpeg_from_another_library_on_a_larger_picture(face, quality):
    noisy = dc.add_noise(face[:96, :112], "salt_pepper")
    file = cv2.imencode(".jpg", cv2.medianBlur(noisy, 5)[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    found = dc.check_work(noisy, dc.read_image(file.tobytes()).pixels, "median", size=5)
    assert found.mistakes == ["border", "jpeg"] and f"quality {quality}" in found.explanation


def test_right_results_in_other_forms_match():
    exact = ndimage.uniform_filter(GREY.astype(float), 3)
    rounded = exact.round().astype(np.uint8)
    for theirs in (
        exact,
        exact / 255,
        exact.astype(np.float32),
        rounded / 255,
        rounded.astype(int),
        np.dstack([rounded] * 3),
        dc.convert(rounded, np.uint16),
    ):
        assert dc.check_work(GREY, theirs, "arithmetic_mean").matches
    for noisy in (GREY / 255, GREY.astype(float), dc.convert(GREY, np.uint16)):
        assert dc.check_work(noisy, rounded, "arithmetic_mean").matches
        assert named(noisy, dc.denoise(noisy, "median", border="zero"), "median") == ["border"]
    halves_up = homework(GREY, "midpoint", formula=lambda w, _: (w.min() + w.max() + 1) // 2)
    assert "halves" in dc.check_work(GREY, halves_up, "midpoint").explanation


def test_nothing_is_named_that_does_not_reproduce_the_whole_picture():
    zeros = homework(GREY, "median", border="constant")
    zeros[20, 20] += 1
    blurred = through_jpeg(dc.denoise(GREY, "gaussian"), 90)
    other_seed = dc.denoise(dc.add_noise(GREY, "gaussian", sigma=3), "median")
    for theirs in (zeros, blurred, other_seed):
        found = dc.check_work(GREY, theirs, "median")
        assert found.verdict in ("unknown", "mistake") and "reproduces" not in found.explanation
    assert [named(GREY, each, "median") for each in (GREY, GREY * 0)] == [["unfiltered"], ["constant"]]


@pytest.mark.parametrize("theirs", [GREY[1:], GREY.T, COLOUR])
def test_another_shape_is_said(theirs):
    found = dc.check_work(GREY, theirs, "median")
    assert found.verdict == "unknown" and "the picture is 40×36 in grey" in found.explanation


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (5, 5, 3)])
def test_a_lectures_tiny_matrix(shape):
    noisy = np.random.default_rng(0).integers(50, 256, shape, np.uint8)
    assert named(noisy, homework(noisy, "arithmetic_mean", border="constant"), "arithmetic_mean") == [
        "border"
    ]


def test_the_command_gives_one_csv_for_a_class(tmp_path, capfd):
    (tmp_path / "class/cleo").mkdir(parents=True)
    dc.write_image(tmp_path / "class/noisy.png", GREY)
    dc.write_image(tmp_path / "class/=ann.png", homework(GREY, "median"))
    dc.write_image(tmp_path / "class/ben.png", homework(GREY, "median", border="constant", in_place=True))
    dc.write_image(tmp_path / "class/cleo/result.png", homework(GREY, "median", border="constant"))
    (tmp_path / "class/cleo/median.py").write_text("pass")
    (tmp_path / "class/dan.png").write_text("not a picture")
    cv2.imwrite(str(tmp_path / "class/eve.tif"), homework(GREY, "median").astype(np.float32))
    command = ["check", str(tmp_path / "class/noisy.png"), str(tmp_path / "class"), "--filter", "median"]
    assert main(command) == 1
    text = capfd.readouterr().out
    rows = list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))
    assert [(row["file"], row["verdict"], row["mistakes"]) for row in rows] == [
        ("'=ann.png", "matches", ""),
        ("ben.png", "mistake", "border in_place"),
        ("cleo/result.png", "convention", "border"),
        ("dan.png", "unreadable", ""),
        ("eve.tif", "matches", ""),
    ]
    saving = [*command, "--output", str(tmp_path / "marks.csv")]
    assert (main(saving), main(saving)) == (1, 2)
    assert (tmp_path / "marks.csv").read_bytes().decode() == text


def test_it_says_when_only_pixels_near_the_frame_differ(camera):
    noisy = dc.add_noise(camera[100:164, 200:264], "gaussian")
    theirs = dc.filters.median(noisy, size=5, border="zero")
    assert (
        "interior is right; only the outer 2 pixels"
        in dc.check_work(noisy, theirs, "median", size=5).explanation
    )
