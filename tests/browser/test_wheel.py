"""The built wheel, installed away from the checkout and run with the dependencies at hand."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import distributions

import pytest

from tests.servers import CHECKOUT, UNDER_WINE, Server


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder that the wheel is installed in, and the environment that selects it."""
    pytest.importorskip("hatchling", reason="building the wheel needs the dev requirements")
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=CHECKOUT)
    (wheel,) = folder.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"solver"}
    assert not [name for name in names if "__pycache__" in name]
    site = folder / "site"
    install = ["install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel]
    run(sys.executable, "-m", "pip", *install)
    env = {"PYTHONPATH": str(site)}
    where = run(
        sys.executable, "-c", "import solver; print(solver)", cwd=folder, env=os.environ | env
    )
    assert repr(str(site))[1:-1] in where
    lend_compiled_kernels(site)
    return site, env


def lend_compiled_kernels(site):
    """Copies the checkout's compiled kernels into the install, to save compiling them again."""
    for cached in (CHECKOUT / "solver").rglob("*.nb[ic]"):
        target = site / cached.relative_to(CHECKOUT)
        source = cached.parents[1] / f"{cached.name.split('.')[0]}.py"
        if (site / source.relative_to(CHECKOUT)).exists():
            target.parent.mkdir(exist_ok=True)
            shutil.copy(cached, target)
            shutil.copystat(source, site / source.relative_to(CHECKOUT))


def command(site):
    return shutil.which("outageflow", path=site / "bin")


def test_solve_works_from_the_wheel(installed, tmp_path):
    site, env = installed
    toy = site / "solver/_bundled/sample_networks/toy.json"
    output = run(command(site), "solve", toy, "--json", cwd=tmp_path, env=os.environ | env)
    assert json.loads(output)["total_flow"] == 90


def test_the_wheel_carries_its_licence(installed):
    (package,) = distributions(path=[str(installed[0])])
    assert package.metadata["License-Expression"] == "MIT"
    assert "the outageflow authors" in package.read_text("licenses/LICENSE")


@pytest.mark.skipif(UNDER_WINE, reason="mypy needs bcryptprimitives.dll, which Wine 8 lacks")
def test_a_users_script_is_checked_against_the_wheels_types(installed, tmp_path):
    pytest.importorskip("mypy", reason="comes with the dev requirements")
    (tmp_path / "mine.py").write_text(
        "import solver\n"
        "scenario = solver.read('port.json', move_days=3)\n"
        "starts: dict[str, int] = solver.solve(scenario, time_limit=2).starts\n"
        "total: float = solver.evaluate(scenario, starts).total_flow\n"
        "solver.write(scenario.with_current_plan(starts), 'better.xlsx')\n"
        "solver.solve(scenario, time_limit='2')  # type: ignore[arg-type]\n"
    )
    # --strict also fails if the last line's mistake goes unnoticed.
    run(
        sys.executable,
        "-m",
        "mypy",
        "--strict",
        "mine.py",
        cwd=tmp_path,
        env=os.environ | installed[1],
    )


def test_the_dashboard_works_from_the_wheel(new_tab, installed, tmp_path):
    from playwright.sync_api import expect

    site, env = installed
    with Server(tmp_path / "home", [command(site)], cwd=tmp_path, env=env) as server:
        tab = new_tab(server)
        tab.page.goto(server.url)
        expect(tab.page.get_by_role("heading", name="Port with five owners")).to_be_visible()
        expect(tab.page.locator(".board .bar").first).to_be_attached()
        expect(tab.page.get_by_role("button", name="Deploy")).to_have_count(0)  # our settings
        tab.go_to("Network")
        expect(tab.page.locator(".vis-network canvas")).to_be_visible()
