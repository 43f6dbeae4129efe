"""Who may import whom."""

import ast
import pydoc
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import denoise_core as dc

ROOT = Path(__file__).parent.parent
# A folder may import itself, and the folders on earlier lines.
LAYERS = {
    "denoise_core": [
        {"_base", "_version"},
        {"_fast"},
        {"estimation"},
        {"noises", "samples", "filters"},
        {"adding_noise", "denoising"},
        {"methods", "plugins", "source"},
        {"automatic"},
        {"evaluation"},
        {"support"},
    ],
    "denoise_ui": [
        {"server"},
        {"experiment"},
        {"rendering"},
        {"blocks"},
        {"export"},
        {"sections"},
        {"components"},
        {"frame"},
        {"start", "clean", "noise", "filters", "compare", "nlm", "report"},
    ],
}
PACKAGES = ["denoise_core", "denoise_files", "denoise_homework", "denoise_ui", "denoise_cli"]
ENTRIES = {"__init__", "_moved", "warmup"}  # these stand above all the layers of their package


def imports_of(file):
    """Dotted names in full, each with the imported name at its end."""
    package = ".".join(file.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "dc":
            yield f"denoise_core.{node.attr}"


def imports_in(*folders):
    """(folder within its package, file name, imported name) for every import."""
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    assert files
    return [
        (file.relative_to(ROOT).parts[1].removesuffix(".py"), file.name, name)
        for file in files
        for name in imports_of(file)
    ]


@pytest.mark.parametrize("package", LAYERS)
def test_a_folder_imports_only_what_stands_below_it(package):
    height = {folder: at for at, folders in enumerate(LAYERS[package]) for folder in folders}
    upwards = [
        (file, name)
        for folder, file, name in imports_in(package)
        if name.startswith(f"{package}.") and folder not in ENTRIES and name.split(".")[1] != folder
        if height.get(name.split(".")[1], 99) >= height[folder]
    ]
    assert upwards == []


@pytest.mark.parametrize("package", PACKAGES[:-1])
def test_a_package_imports_only_those_below_it(package):
    above = tuple(PACKAGES[PACKAGES.index(package) + 1 :])
    assert [each for each in imports_in(package) if each[2].startswith(above) and each[0] != "__init__"] == []


def test_other_packages_use_only_the_listed_names_and_the_support_module():
    allowed = {*dir(dc), "support", "__name__"}
    used = [each for each in imports_in(*PACKAGES[1:], "pages") if each[2].startswith("denoise_core.")]
    assert [each for each in used if each[2].split(".")[1] not in allowed] == []


def test_compiled_code_stays_in_its_own_folder():
    compiling = ("numba", "llvmlite", "denoise_core._fast.jit.kernel", "denoise_core._fast.jit.helper")
    assert {folder for folder, _, name in imports_in(*PACKAGES) if name.startswith(compiling)} == {"_fast"}


def test_private_parts_of_other_libraries_stay_behind_one_module_each():
    imports = imports_in(*PACKAGES, "pages")
    assert {file for _, file, name in imports if name.startswith("numba.core")} == {"numba_internals.py"}
    of_streamlit = {file for _, file, name in imports if name.startswith(("streamlit.", "starlette"))}
    assert of_streamlit == {"streamlit_internals.py"}


def test_using_the_core_loads_no_files_no_homework_and_no_codec():
    heavy = ["denoise_files", "denoise_homework", "streamlit", "PIL", "tifffile", "imagecodecs", "pandas"]
    code = (
        "import sys, numpy as np, denoise_core as dc; "
        "dc.auto_denoise(dc.noises.gaussian(np.full((64, 64), 0.5))); "
        f"print([name for name in {heavy} if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


def test_sections_and_the_renderer_for_files_load_no_streamlit():
    files = [each for each in ROOT.glob("denoise_ui/**/*.py") if each.name != "page.py"]
    gives_blocks = re.compile(r"^def .*-> (Section|Waiting|Pictures)|^\) -> (Section|Waiting)", re.MULTILINE)
    found = [each for each in files if gives_blocks.search(each.read_text(encoding="utf-8"))]
    modules = [
        ".".join(each.relative_to(ROOT).with_suffix("").parts) for each in found if each.stem != "__init__"
    ]
    code = f"import sys, denoise_ui.export.report, {', '.join(modules)}; print('streamlit' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "False\n" and len(modules) >= 12, done.stderr


def test_dir_and_help_show_only_what_a_user_needs():
    assert 50 <= len(dir(dc)) <= 70 and {"filters", "denoise", "read_image", "check_work"} <= set(dir(dc))
    shown = pydoc.plain(pydoc.render_doc(dc))
    assert "read_image(" in shown and "tidy(" not in shown
    assert dc.tidy(24.9712) == 25  # it is still there for older programs
    with pytest.raises(AttributeError, match="no attribute 'medain'"):
        _ = dc.medain


def test_loading_the_pages_leaves_out_the_slow_imports():
    """The first visitor waits for every page to load."""
    code = (
        "import importlib, sys; from denoise_ui.experiment.recipes import PAGES; "
        "[importlib.import_module(f'denoise_ui.{name.lower()}.page') for name in PAGES]; "
        "print([name for name in ('altair', 'denoise_homework', 'pandas') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
