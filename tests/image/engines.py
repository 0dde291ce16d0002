"""Build the Dockerfile and start its image, with Docker if an engine runs, or else with buildah."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import psutil

from tests.support import packages, servers
from tests.support.servers import ROOT

BASE = (ROOT / "Dockerfile").read_text().split()[1]
# The Debian release whose own Python is that of the base image.
DEBIAN, PYTHON = "bookworm", "3.11"


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def succeeds(*command):
    try:
        return subprocess.run(command, capture_output=True, timeout=300).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def need(program):
    if not shutil.which(program):
        if not packages.can_install():
            raise RuntimeError(f"Start Docker, or install {program}.")
        packages.install(program)


@contextmanager
def with_docker(port):
    """Gives the words that run a command inside the container, and the image's settings."""
    print(f"\nBuilding with Docker on {BASE}.")
    run("docker", "build", "--tag", "clubgood", ROOT)
    name = f"clubgood-{port}"
    options = "--rm", "--read-only", "--volume", "/data", "--publish", f"127.0.0.1:{port}:8050"
    with servers.running(["docker", "run", "--name", name, *options, "clubgood"], port) as process:
        settings = json.loads(run("docker", "image", "inspect", "clubgood"))[0]["Config"]
        yield ["docker", "exec", name], settings
    assert process.returncode == 0


@contextmanager
def with_buildah(port, folder):
    """The same with no engine. The container shares this computer's network."""
    need("buildah")
    store = "--storage-driver", "vfs", "--root", folder / "store", "--runroot", folder / "run"
    buildah, build = ["buildah", *store], ["build", "--isolation", "chroot", "--format", "docker"]
    if succeeds(*buildah, "pull", "--retry", "0", BASE):
        print(f"\nBuilding with buildah on {BASE}.")
    else:
        print(f"\n{BASE} cannot be pulled. Building with buildah on a stand-in, Debian {DEBIAN}.")
        build += stand_in(buildah, folder)
    run(*buildah, *build, "--pull-never", "--tag", "clubgood", ROOT)
    settings = json.loads(run(*buildah, "inspect", "--type=image", "clubgood"))["Docker"]["config"]
    container = run(*buildah, "from", "--pull-never", "clubgood")
    variables = "--env", f"PORT={port}", "--env", "CLUBGOOD_HOST=127.0.0.1"
    inside = [*buildah, "run", "--isolation", "chroot", *variables, container, "--"]
    with servers.running([*inside, *settings["Cmd"]], port) as process:
        # buildah passes no signal on, so it goes to the server, as an engine's would.
        family = psutil.Process(process.pid).children(recursive=True)
        server = next(member for member in family if member.name() == "gunicorn")
        try:
            yield inside, settings
        finally:
            server.terminate()
        assert process.wait(20) == 0
    run(*buildah, "rm", "--all")
    run(*buildah, "rmi", "--all", "--force")


def stand_in(buildah, folder):
    """The options that build on a small Debian with Python, whose pip reads a folder of wheels."""
    need("mmdebstrap")
    wheels, system = folder / "wheels", folder / "debian.tar"
    for_the_image = "--only-binary", ":all:", "--python-version", PYTHON, "--dest", wheels
    download = sys.executable, "-m", "pip", "download", "--quiet", *for_the_image
    run(*download, "--requirement", ROOT / "requirements.txt")
    set_up = '--customize-hook=chroot "$1" python3 -m venv /usr/local'
    contents = "--variant=minbase", "--include=python3,python3-venv", set_up
    run("mmdebstrap", "--quiet", *contents, DEBIAN, system)
    container = run(*buildah, "from", "scratch")
    run(*buildah, "add", container, system, "/")
    variables = "PATH=/usr/local/bin:/usr/bin:/bin", "PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels"
    run(*buildah, "config", *(f"--env={variable}" for variable in variables), container)
    run(*buildah, "commit", "--quiet", "--rm", "--format", "docker", container, "stand-in")
    os.unlink(system)
    return ["--from", "localhost/stand-in", "--volume", f"{wheels}:/wheels:ro"]


def container(port, folder):
    return with_docker(port) if succeeds("docker", "info") else with_buildah(port, folder)
