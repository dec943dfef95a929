"""GitHub no longer runs actions on Node 20."""

import re
from pathlib import Path

WORKFLOWS = Path(__file__).parents[2] / ".github" / "workflows"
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
