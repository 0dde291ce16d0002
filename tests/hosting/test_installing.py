"""The package, used from the folder of someone who has a Dash project of their own."""

import subprocess
import sys

import pytest

from tests.support.rooms import Room
from tests.support.servers import (
    BIN,
    ROOT,
    assert_serves_its_assets,
    copy_from_the_repository,
    fetch,
    free_port,
    plain_gunicorn,
    running,
)

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
IMPORTS = """
import sys
import clubgood, clubgood.reading, mechanism
import app, callbacks.reply, layouts.shell

for ours, solvers in ((clubgood, mechanism), (clubgood.reading, mechanism.reading)):
    assert set(ours.__all__) - {"plot"} == set(solvers.__all__)
    assert all(getattr(ours, name) is getattr(solvers, name) for name in solvers.__all__)
assert {"dash", "flask", "plotly"}.isdisjoint(sys.modules)
path = list(sys.path)
optimal = clubgood.solve(clubgood.Economy.from_pi(5 / 8, 1 / 4))
assert clubgood.plot(optimal, "regions").data
assert sys.path == path and "dash" not in sys.modules
print(app.OWNER, callbacks.reply.OWNER, layouts.shell.OWNER)
"""


def install(source, site):
    subprocess.run([*PIP, "--no-index", "--target", site, source], check=True)
    return site


def files_in(site):
    paths = (path.relative_to(site) for path in site.rglob("*") if path.is_file())
    return {path for path in paths if path.suffix != ".pyc" and ".dist-info" not in path.parts[0]}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Installed from a wheel that was built from the sdist."""
    built = tmp_path_factory.mktemp("built")
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", built, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    return install(next(built.glob("*.whl")), built / "site")


@pytest.fixture
def project(tmp_path):
    # With no __init__.py, any package of the same name on the path would win over theirs.
    for name in ("app.py", "layouts/shell.py", "callbacks/reply.py", "assets/theirs.js"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("OWNER = 'theirs'")
    return tmp_path


def test_only_three_names_are_installed(site):
    assert {path.parts[0] for path in files_in(site)} == {"app.py", "bin", "clubgood", "mechanism"}


def test_an_install_from_git_has_the_same_files(site, tmp_path):
    (clone := tmp_path / "clone").mkdir()
    copy_from_the_repository([path.name for path in ROOT.glob("[!.]*")], clone)
    git = ["git", "-C", clone, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    assert files_in(install(f"git+{clone.as_uri()}", tmp_path / "site")) == files_in(site)


def test_importing_brings_the_solver_and_leaves_their_modules_alone(site, project):
    command, variables = [sys.executable, "-c", IMPORTS], {"PYTHONPATH": str(site)}
    assert subprocess.check_output(command, cwd=project, env=variables) == b"theirs theirs theirs\n"


def test_importing_from_a_clone_needs_no_dash():
    code = "import sys; from clubgood import solve; print('dash' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT) == b"False\n"


@pytest.mark.parametrize("way", ["command", "module", "module of a clone"])
def test_the_dashboard_runs_beside_theirs_and_opens_the_browser(site, project, way):
    command = (
        [site / "bin" / "clubgood"] if way == "command" else [BIN / "python", "-m", "clubgood"]
    )
    variables = {"PYTHONPATH": str(ROOT if "clone" in way else site), "BROWSER": "echo opened %s"}
    port = free_port()
    with (
        (project / "log").open("w") as log,
        running(command, port, project, log, **variables) as process,
    ):
        assert_serves_its_assets(port)
        assert "theirs" not in fetch(port, "/")
    printed = (project / "log").read_text()
    assert f"running at http://127.0.0.1:{port}/" in printed
    assert f"opened http://127.0.0.1:{port}/" in printed
    assert process.returncode == 0


def test_the_installed_app_serves_gunicorn_and_keeps_its_names(site, tmp_path):
    port, variables = free_port(), {"PYTHONPATH": str(site), "HOME": str(tmp_path)}
    with plain_gunicorn(port, cwd=tmp_path, **variables):
        assert_serves_its_assets(port)
        assert Room.open(port=port).join()
        assert "keepLooking" in fetch(port, "/assets/live/phone.js")
    code = "from app import app, create_app, main; print(create_app('a').get_relative_path('/b'))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=variables)
        == b"/a/b\n"
    )
