"""railroster as a user has it: in another environment, and run from a folder with its own `data/` and `flows/`."""

import os
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.builders import CASES
from tests.tools import ROOT, summary_of

pytestmark = pytest.mark.xdist_group("install")


def install(source, home):
    """The new environment borrows the dependencies of this one, but not its railroster."""
    venv.create(home, symlinks=True)
    packages = next(home.glob("lib/python*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [home / "bin" / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", source], check=True)
    return home / "bin"


def call(folder, *command):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PREFECT_API_URL")}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home], cwd=ROOT, check=True)
    return install(next(home.glob("*.whl")), home / "environment")


@pytest.fixture
def desk(tmp_path):
    for name in ("data", "flows"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").write_text("")
    return tmp_path


def test_a_wheel_has_the_examples_and_runs_a_flow_with_a_server_of_its_own(wheel, desk):
    code = "from data import example; from data.io.reading import read_scenario as read; "
    assert not call(
        desk, wheel / "python", "-c", code + "read(example.FOLDER), read(example.FOLDER / 'regional')"
    ).stderr
    done = call(desk, wheel / "railroster", "plan", CASES / "two-sheds", "--prefect", "--days", "3")
    assert done.returncode == 0, done.stderr
    assert "report.html" in summary_of(desk / "out")["files"]
    code = "import railroster, flows; print(railroster.verify('out'), flows.__file__)"
    assert call(desk, wheel / "python", "-c", code).stdout.startswith(f"[] {wheel.parent}")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
@pytest.mark.slow
def test_it_installs_from_a_git_url(desk, tmp_path_factory):
    bin = install(f"git+{ROOT.as_uri()}", tmp_path_factory.mktemp("git"))
    assert call(desk, bin / "railroster", "init", "example").returncode == 0
    done = call(desk, bin / "railroster", "plan", CASES / "two-sheds", "--days", "3")
    assert done.returncode == 0, done.stderr
    assert "report.html" in summary_of(desk / "out")["files"]


@pytest.mark.parametrize("module", ["data/__init__.py", "station.py"])
def test_a_users_module_of_one_of_our_names_is_named_in_the_error_but_does_not_stop_the_command(wheel, desk, module):
    (desk / module).write_text("")
    theirs = desk / module.removesuffix("/__init__.py")
    for code in ("import railroster; railroster.plan()", "import flows.plan"):
        error = call(desk, wheel / "python", "-c", code).stderr.splitlines()[-1]
        assert str(theirs) in error and "shadows railroster's own" in error
    for number, command in enumerate(([wheel / "railroster"], [wheel / "python", "-m", "railroster"])):
        assert call(desk, *command, "init", f"example-{number}").returncode == 0
