import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import denoise_core as dc


@pytest.mark.parametrize("temporary_folder", [True, False])
def test_the_core_works_with_no_writable_cache_folder(tmp_path, temporary_folder):
    copy = Path(
        shutil.copytree(
            Path(dc.__file__).parent, tmp_path / "denoise_core", ignore=shutil.ignore_patterns("__pycache__")
        )
    )
    for package in copy.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()  # a file in the way stops even the administrator
    nowhere = str(copy / "__init__.py")
    code = "" if temporary_folder else f"import tempfile; tempfile.tempdir = {nowhere!r}; "
    code += "import denoise_core as dc; print(dc.denoise(dc.sample('text'), 'median').sum(), dc.__file__)"
    env = os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), nowhere)
    output = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert output.stdout.strip() == f"{dc.denoise(dc.sample('text'), 'median').sum()} {nowhere}", (
        output.stderr
    )
