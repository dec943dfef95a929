"""The ways of installing, each used from outside the checkout.

Each gets a new environment. To save minutes of downloading, it borrows the libraries of this one,
though not popwidgets itself.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from popwidgets.app.course import Course
from tests.app.visitor import Visitor, fetch
from tests.browser import driving
from tests.browser.jupyter import jupyter_server

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What is in the checkout now, committed in a repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-zco", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message=Test")
    return folder


class Environment:
    def __init__(self, folder):
        venv.create(folder, symlinks=True)
        self.bin = folder / "bin"
        self.packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))
        # The .pth files in a borrowed folder are not read, so the editable install stays behind.
        (self.packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        for name in ("share", "etc"):
            (folder / name).symlink_to(Path(sys.prefix, name))
        self.variables = {
            "PATH": os.pathsep.join([str(self.bin), os.environ["PATH"]]),
            "PIP_NO_INDEX": "1",
            "PIP_IGNORE_INSTALLED": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this as "build isolation: no"
        }

    def install(self, source):
        pip = [self.bin / "python", "-m", "pip", "install", "--no-deps", "--no-compile"]
        run(*pip, source, env={**os.environ, **self.variables})

    def compiled(self):
        files = (self.packages / "popwidgets").rglob("*.nb[ic]")
        return {path: path.stat().st_mtime_ns for path in files}


@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.thorough)])
def test_an_install_serves_the_lessons(repository, tmp_path, source):
    environment = Environment(tmp_path / "env")
    if source == "wheel":
        # By way of the source distribution, so that it is tested too.
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, repository)
        environment.install(next(tmp_path.glob("*.whl")))
    else:
        environment.install(f"git+{repository.as_uri()}")

    def files(package):
        paths = (path for path in package.rglob("*") if "__pycache__" not in path.parts)
        return {path.relative_to(package) for path in paths}

    assert files(environment.packages / "popwidgets") >= files(repository / "popwidgets")
    lessons = Course.at(None).lessons()
    with driving.serving(program=[environment.bin / "popwidgets"]) as server:
        landing = fetch(server.url).text
        assert all(lesson.address in landing for lesson in lessons)
        visitor = Visitor(server.lesson_url("01-primer")).connect()
        assert "could not be run" not in visitor.html, server.log
        assert visitor.widgets
        (kernel,) = [it for it in server.descendants() if "-f" in it.cmdline()]
        assert Path(kernel.cwd()) == environment.packages / "popwidgets" / "lessons"
        visitor.leave()


def test_repo2docker_understands_the_binder_folder(repository):
    dockerfile = run(sys.executable, "-m", "repo2docker", "--no-build", repository)
    for step in ("python=3.11", '-r "binder/requirements.txt"', "RUN ./binder/postBuild"):
        assert step in dockerfile
    assert 'R2D_ENTRYPOINT="${REPO_DIR}/binder/start"' in dockerfile


def test_binders_pins_meet_our_requirements():
    lines = (ROOT / "binder" / "requirements.txt").read_text().splitlines()
    pins = [line.split("==") for line in lines if not line.startswith("#")]
    versions = {canonicalize_name(name): version for name, version in pins}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for need in map(Requirement, project["dependencies"] + project["optional-dependencies"]["lab"]):
        if need.marker is None or need.marker.evaluate({"sys_platform": "linux"}):
            assert versions[canonicalize_name(need.name)] in need.specifier


def test_binder_builds_without_the_gpdd_and_opens_on_the_lessons(repository, tmp_path, new_page):
    environment = Environment(tmp_path / "env")
    with driving.offline_environment(**environment.variables) as variables:
        log = run(repository / "binder" / "postBuild", cwd=repository, env=variables)
    assert "Going on without the GPDD" in log
    built = environment.compiled()
    assert built

    # The image starts on another processor, and its files' times have been rounded.
    another = tmp_path / "another-processor"
    another.mkdir()
    (another / "sitecustomize.py").write_text(
        "import llvmlite.binding as llvm\nllvm.get_host_cpu_name = lambda: 'nehalem'\n"
    )
    for path in (environment.packages / "popwidgets").rglob("*.py"):
        os.utime(path, (int(path.stat().st_mtime),) * 2)
    start = [repository / "binder" / "start", environment.bin / "python"]
    with jupyter_server(repository, "/user/fork-1a2b/", start, PYTHONPATH=str(another)) as server:
        page = new_page()
        page.goto(f"{server.url}popwidgets/?token={server.token}")
        page.get_by_role("link", name="Start the first lesson").click()
        driving.use_lesson(page)
        assert page.context.request.get(f"{server.url}api/me").ok, "still logged in to Jupyter"
        page.goto("about:blank")
    assert environment.compiled() == built
