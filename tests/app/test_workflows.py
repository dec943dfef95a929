"""What can be known of the GitHub workflows without running them."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
WORKFLOWS = ROOT / ".github" / "workflows"
# GitHub no longer runs actions on Node 20.
FIRST_ON_NODE_24 = {
    "actions/cache": 5,
    "actions/checkout": 5,
    "actions/configure-pages": 6,
    "actions/deploy-pages": 5,
    "actions/setup-python": 6,
    "actions/upload-pages-artifact": 5,
}


def test_every_action_runs_on_node_24():
    text = "".join(it.read_text(encoding="utf-8") for it in WORKFLOWS.iterdir())
    used = re.findall(r"uses: ([^@\s]+)@v?(\w+)", text)
    assert {action for action, _ in used} == FIRST_ON_NODE_24.keys()
    assert [(it, major) for it, major in used if int(major) < FIRST_ON_NODE_24[it]] == []


def test_the_weekly_run_lifts_every_cap_and_keeps_every_floor(tmp_path):
    def bounds(file):
        needs = map(Requirement, tomllib.loads(file.read_text("utf-8"))["project"]["dependencies"])
        return {(it.name, str(bound)) for it in needs if not it.marker for bound in it.specifier}

    assert "run: .ci/lift-caps pyproject.toml" in (WORKFLOWS / "newest.yml").read_text("utf-8")
    ours, copy = ROOT / "pyproject.toml", tmp_path / "pyproject.toml"
    copy.write_bytes(ours.read_bytes())
    subprocess.run([sys.executable, ROOT / ".ci" / "lift-caps", copy], check=True)
    assert bounds(copy) == {it for it in bounds(ours) if it[1].startswith(">=")} < bounds(ours)
