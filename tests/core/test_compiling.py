import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import denoise_core as dc
from denoise_core._fast import disk_cache

pytestmark = pytest.mark.slow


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


def test_cached_code_follows_its_helpers_and_survives_damage(tmp_path):
    fast = tmp_path / "tiny"
    fast.mkdir()
    for name in ("__init__.py", "jit.py", "disk_cache.py", "numba_internals.py"):
        shutil.copy(Path(dc.__file__).parent / "_fast" / name, fast)
    (fast / "apart.py").write_text("")
    (fast / "deep.py").write_text("STEP = 1")
    (fast / "helping.py").write_text(
        "from .jit import helper\nfrom .deep import STEP\n@helper\ndef more(x): return x + STEP"
    )
    (fast / "main.py").write_text(
        "from .jit import kernel\nfrom .helping import more\n@kernel\ndef run(x): return more(x)"
    )

    def answer_and_hits():
        code = "from tiny.main import run; print(run(10), len(run.stats.cache_hits))"
        env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        done = subprocess.run(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        return done.stdout.strip() or done.stderr

    assert answer_and_hits() == "11 0"
    (fast / "deep.py").write_text("STEP = 2")
    assert answer_and_hits() == "12 0"
    (file,) = fast.rglob("*.nbc")
    file.write_bytes(b"")
    assert answer_and_hits() == "12 0"
    (fast / "apart.py").write_text("# no kernel uses this")
    assert answer_and_hits() == "12 1"


@pytest.mark.parametrize(
    "removal",
    [
        "import numba.core.caching as part; del part.FunctionCache",
        "import numba.core.serialize as part; del part.dumps",
        "import numba.core.event as part; del part.register",
        "import numba.core.cpu as part; del part.CPUTargetOptions",
    ],
)
def test_a_kernel_runs_when_numba_lacks_a_private_part(tmp_path, removal):
    """The part is put back before compiling, since today's numba needs it itself."""
    (tmp_path / "tiny.py").write_text(
        f"import numba; {removal.replace('del part.', 'kept = dict(vars(part)); del part.')}\n"
        "from denoise_core._fast.jit import kernel\n"
        "@kernel\ndef double(x): return 2 * x\n"
        "vars(part).update(kept); print(double(21))"
    )
    env = os.environ | {"PYTHONPATH": str(Path(dc.__file__).parents[1])}
    done = subprocess.run([sys.executable, "tiny.py"], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout.strip() == "42", done.stderr


def test_code_cached_on_one_processor_is_not_loaded_on_another(tmp_path, monkeypatch):
    files, key = (
        disk_cache.CacheFiles(tmp_path, disk_cache._stamp_of.__wrapped__, pickle.dumps),
        ("int", "generic"),
    )
    files.save(key, "machine code")
    assert files.load(key) == "machine code"
    monkeypatch.setattr(disk_cache, "_host_features", lambda: "-avx512f")
    with pytest.raises(FileNotFoundError):
        files.load(key)
