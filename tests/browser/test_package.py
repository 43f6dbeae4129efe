"""The wheel, installed away from the checkout."""

import subprocess
import sys

import denoise_core as dc
from benchmarks.harness import ROOT, serve


def test_the_installed_command_opens_the_themed_dashboard_on_localhost(open_tab, tmp_path):
    quiet = {"check": True, "stdout": subprocess.DEVNULL}
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT], **quiet
    )
    site = tmp_path / "site"
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--no-deps",
            "--no-index",
            "--target",
            site,
            *tmp_path.glob("*.whl"),
        ],
        **quiet,
    )
    for package in ("denoise_core", "denoise_ui"):
        kinds = (".py", ".npz", ".js", ".css", ".html")
        needed = [each.relative_to(ROOT) for each in (ROOT / package).rglob("*") if each.suffix in kinds]
        assert [each for each in needed if not (site / each).is_file()] == []
    assert not (site / "training").exists()
    assert (site / f"denoise_lab-{dc.__version__}.dist-info").is_dir()
    command = next(site.glob("*/denoise-lab*"))
    with serve([str(command)], {"PYTHONPATH": str(site)}, tmp_path) as installed:
        listening = {each.laddr.ip for each in installed.process.net_connections() if each.status == "LISTEN"}
        assert listening and listening <= {"127.0.0.1", "::1"}
        tab = open_tab("Noise", installed.url)
        assert tab.psnr.endswith("dB") and tab.painted().std() > 10
        current = tab.page.get_by_role("navigation").get_by_role("link", name="Noise")
        assert "rgb(0, 90, 158)" in current.evaluate("link => getComputedStyle(link).boxShadow")
        assert list(site.rglob("*.nbc")), (
            "the kernels were compiled in the installed copy, not in the checkout"
        )
