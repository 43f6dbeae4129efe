import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import ExifTags, Image
from scipy import ndimage

import denoise_core as dc
from denoise_cli import main
from denoise_cli.arguments import parse

from pictures import random_picture, saved


@pytest.fixture
def folder(tmp_path, face, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    dc.write_image("in/=1+1.png", face)
    dc.write_image(
        "in/深 deep.tif", random_picture((20, 30), np.uint16), random_picture((20, 30), np.uint16, 1)
    )
    return tmp_path


def test_noise_then_apply_on_a_folder(folder):
    assert main(["noise", "in", "noisy", "--noise", "salt_pepper:density=0.3", "--seed", "4"]) == 0
    assert main(["apply", "noisy", "out", "--filter", "median:size=3x5,border=edge"]) == 0
    for source in (folder / "in").iterdir():
        picture, result = dc.read_image(source), dc.read_image(f"out/{source.stem}.png")
        noisy = dc.add_noise(picture.pixels, "salt_pepper", seed=4, density=0.3)
        np.testing.assert_array_equal(
            result.pixels, dc.denoise(noisy, "median", size=(3, 5), border="edge"), strict=True
        )
        np.testing.assert_array_equal(result.alpha, picture.alpha)


def test_a_bad_file_is_reported_and_the_rest_go_on(folder, capsys):
    (folder / "in/broken.png").write_bytes(saved(random_picture((50, 50)))[:900])
    assert main(["apply", "in", "out", "--filter", "median"]) == 1
    assert "broken.png: The PNG file is cut short" in capsys.readouterr().err
    assert sorted(path.name for path in (folder / "out").iterdir()) == ["=1+1.png", "深 deep.png"]


def test_nothing_is_replaced_unless_asked(folder, capsys):
    (folder / "out.png").write_text("mine")
    command = ["apply", "in/=1+1.png", "out.png", "--filter", "median"]
    assert main(command) == 1 and "--overwrite" in capsys.readouterr().err
    assert (folder / "out.png").read_text() == "mine"
    assert main([*command, "--overwrite"]) == 0 and dc.read_image("out.png").pixels.ndim == 3


def test_files_that_share_a_stem_do_not_collide(folder, face):
    dc.write_image("in/=1+1.jpg", face)
    assert main(["apply", "in", "out", "--filter", "median", "--overwrite"]) == 0
    assert len(list((folder / "out").iterdir())) == 3


@pytest.mark.parametrize(
    ("noise", "name", "warns"),
    [("salt", "a.JPG", True), ("salt", "a.png", False), ("gaussian", "a.jpg", False)],
)
def test_impulses_in_jpeg_get_a_warning(folder, capsys, noise, name, warns):
    assert main(["noise", "in/=1+1.png", name, "--noise", noise]) == 0
    assert ("smears impulses" in capsys.readouterr().err) == warns


def test_auto(folder, face):
    dc.write_image("noisy.png", noisy := dc.add_noise(face, "speckle"))
    assert main(["apply", "noisy.png", "out.png", "--auto", "--strength", "0.8"]) == 0
    np.testing.assert_array_equal(dc.read_image("out.png").pixels, dc.auto_denoise(noisy, 0.8).image)


def test_sweep_writes_the_librarys_numbers(folder, face):
    options = [
        "--noise",
        "mixed:sigma=5",
        "--levels",
        "0.1",
        "0.3",
        "--filters",
        "median",
        "kernel:weights=1,1,1,border=zero",
        "--seeds",
        "0",
        "1",
    ]
    assert main(["sweep", "in", "table.csv", *options]) == 0
    table = pd.read_csv("table.csv", keep_default_na=False)
    filters = ["median", ("kernel", {"weights": [[1, 1, 1]], "border": "zero"})]
    expected = dc.sweep(
        {"in": {"'=1+1.png": face}}, "mixed", [0.1, 0.3], filters, [0, 1], noise_params={"sigma": 5}
    )
    assert len(table) == 24
    pd.testing.assert_frame_equal(table[:12].drop(columns="seconds"), expected.drop(columns="seconds"))


def test_list_names_everything(capsys):
    assert main(["list"]) == 0
    text = capsys.readouterr().out
    assert all(f"  {name}:" in text for name in (*dc.FILTERS, *dc.NOISES)) and "max_window=7" in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("apply in out --filter medain", "Did you mean 'median'"),
        ("apply in out --filter median:size=4", "odd"),
        ("apply in out --filter median --strength 2", "--auto"),
        ("apply missing out --auto", "does not exist"),
        ("apply in result.png --auto", "must be a folder too"),
        ("apply in/=1+1.png out.doc --auto", "must end in"),
        ("sweep in out.csv --noise salt --levels 20 --filters median", "0 to 1"),
    ],
)
def test_a_senseless_request_writes_nothing(folder, capsys, command, message):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["in"]


@pytest.fixture
def stack(folder):
    values = np.random.default_rng(0).integers(-500, 500, (2, 3, 20, 30)).astype(np.int16)
    tifffile.imwrite("in/stack.tif", values, imagej=True, metadata={"axes": "ZCYX"})
    return values


@pytest.mark.parametrize(
    ("command", "result"),
    [("in out", "out/stack.tif"), ("in/stack.tif in/stack.tif --overwrite", "in/stack.tif")],
)
def test_a_stack_keeps_its_slices_axes_and_values(stack, command, result):
    assert main(["apply", *command.split(), "--filter", "median"]) == 0
    with tifffile.TiffFile(result) as file:
        np.testing.assert_array_equal(file.asarray(), ndimage.median_filter(stack, (1, 1, 3, 3)), strict=True)
        assert file.series[0].axes == "ZCYX"


def test_each_slice_gets_noise_of_its_own(folder):
    tifffile.imwrite("flat.tif", flat := np.full((2, 20, 30), 100, np.uint8))
    assert main(["noise", "flat.tif", "noisy.tif", "--noise", "gaussian", "--seed", "5"]) == 0
    expected = [dc.add_noise(flat[0], "gaussian", seed) for seed in (5, 6)]
    np.testing.assert_array_equal(tifffile.imread("noisy.tif"), expected)


def test_what_cannot_be_kept_is_said(stack, capsys):
    assert main(["apply", "in/stack.tif", "one.png", "--filter", "median"]) == 0
    said = capsys.readouterr().err
    assert "only slice 1, channel 1 is saved" in said and "int16" in said


@pytest.mark.parametrize("command", ["in/stack.png in/stack.png", "in in", "in in --format png"])
def test_a_source_is_never_replaced_with_less(folder, stack, capsys, command):
    source = (folder / "in/stack.tif").rename("in/stack.png")
    before = source.read_bytes()
    code = main(["apply", *command.split(), "--filter", "median", "--overwrite"])
    assert source.read_bytes() == before
    assert (code, "is not replaced" in capsys.readouterr().err) == (
        (0, False) if command == "in in" else (1, True)
    )


def test_a_result_replaces_no_input_unasked(folder, stack, face):
    for name in ("a.jpg", "a.png", "a.jpg.png"):
        dc.write_image(folder / "in" / name, face[:20] if name == "a.jpg.png" else face)
    assert main(["apply", "in", "in", "--filter", "median", "--overwrite"]) == 1
    np.testing.assert_array_equal(tifffile.imread("in/stack.tif"), stack)
    assert len(dc.read_image("in/a.jpg.png").pixels) == 20


def test_the_location_is_dropped_unless_asked_for(folder, face, capsys):
    exif = Image.Exif()
    exif.get_ifd(ExifTags.IFD.GPSInfo)[1] = "N"
    (folder / "a.JPG").write_bytes(saved(face, "JPEG", exif=exif, dpi=(300, 300)))
    assert main(["apply", "a.JPG", "out", "--filter", "median", "--format", "same"]) == 0
    assert not dc.read_image("out/a.JPG").has_location and "location" in capsys.readouterr().err
    in_place = ["apply", "a.JPG", "a.JPG", "--filter", "median", "--overwrite", "--gray"]
    assert main(in_place) == 1 and "--keep-location" in capsys.readouterr().err
    assert main([*in_place, "--keep-location"]) == 0 and dc.read_image("a.JPG").has_location
    with Image.open("a.JPG") as result:
        assert (result.mode, result.info["dpi"]) == ("L", (300, 300))


PLUGIN = """import denoise_core as dc

@dc.register
def darker(image, by: int = 2):
    return image // by

@dc.register
def faulty(image):
    return image[10**6]

undefined
"""


@pytest.fixture
def plugin(folder):
    (folder / "mine.py").write_text(PLUGIN)
    yield
    dc.PLUGIN_PROBLEMS.clear()
    for name in ("darker", "faulty"):
        dc.FILTERS.pop(name, None)


@pytest.mark.parametrize(
    "command",
    [
        "--plugin mine.py apply in/=1+1.png out.png --filter darker:by=3",
        "--plugin=mine.py apply in/=1+1.png out.png --filter darker:by=3",
        "apply in/=1+1.png out.png --filter darker:by=3 --plugin mine.py",
    ],
)
def test_a_plugins_filter_runs_and_its_error_is_told(plugin, face, capsys, command):
    assert main(command.split()) == 0
    np.testing.assert_array_equal(dc.read_image("out.png").pixels, face // 3)
    assert "mine.py, line 11: NameError" in capsys.readouterr().err


def test_plugins_reach_every_command(plugin, face, capsys):
    def run(command):
        return main(["--plugin", "mine.py", *command.split()])

    assert run("list") == 0 and "darker" in capsys.readouterr().out
    dc.write_image("theirs.png", face // 2)
    assert run("check in/=1+1.png theirs.png --filter darker -o marks.csv") == 0
    assert pd.read_csv("marks.csv")["verdict"].tolist() == ["matches"]
    assert run("sweep in/=1+1.png table.csv --noise salt --levels 0.1 --filters faulty darker") == 1
    assert pd.read_csv("table.csv")["psnr"].notna().tolist() == [True, False, True]
    assert "line 9" in capsys.readouterr().err
    assert main(["--plugin", "gone.py", "list"]) == 2


def test_the_dashboard_takes_plugins_and_streamlits_flags():
    options = parse(["--plugin", "a.py", "--port", "1", "--plugin", "b.py", "--theme.base", "dark"])
    assert (options.command, [each.name for each in options.plugin]) == ("dashboard", ["a.py", "b.py"])
    assert options.for_streamlit == ["--theme.base", "dark"]


@pytest.mark.parametrize(
    "strike",
    [
        "interrupt()",
        "try: interrupt()\nexcept KeyboardInterrupt: raise ImportError",  # as NumPy does while it loads
        "ctypes.CFUNCTYPE(None)(interrupt)()",  # as inside the compiler
    ],
    ids=["plain", "turned into an error", "swallowed"],
)
def test_ctrl_c_is_quiet(strike):
    script = f"""
import ctypes, signal, sys, denoise_cli
signal.signal(signal.SIGINT, signal.default_int_handler)
interrupt = lambda: signal.raise_signal(signal.SIGINT)
denoise_cli._run = lambda options: exec({strike!r})
sys.exit(denoise_cli.main(["list"]))
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=Path(__file__).parents[1])
    assert (ended.returncode, ended.stderr) == (130, b"")


def test_then_adds_steps_to_apply_and_to_a_sweep(folder, face):
    assert (
        main(
            [
                "apply",
                "in/=1+1.png",
                "out.png",
                "--filter",
                "median",
                "--then",
                "maximum:size=5",
                "--then",
                "lowpass",
            ]
        )
        == 0
    )
    expected = dc.filters.lowpass(ndimage.maximum_filter(ndimage.median_filter(face, (3, 3, 1)), (5, 5, 1)))
    np.testing.assert_array_equal(dc.read_image("out.png").pixels, expected)
    sweep = ["sweep", "out.png", "out.csv", "--noise", "salt", "--levels", "0.1", "--then", "minimum"]
    assert main([*sweep, "--filters", "median", "median then median"]) == 0
    assert list(pd.read_csv("out.csv")["label"][1:]) == ["Median → Minimum", "Median → Median → Minimum"]
