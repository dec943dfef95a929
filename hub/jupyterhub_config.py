"""A JupyterHub on one machine, on which each student logs in and lands on the lessons.

Students use their accounts on that machine. docs/hosting.md has the steps.
"""

import os
import sys
from pathlib import Path

c = get_config()  # type: ignore[name-defined]  # noqa: F821

# Who may log in: the members of this Unix group.
c.PAMAuthenticator.allowed_groups = {"students"}

# Passwords cross this connection, so put an HTTPS proxy in front, or set ssl_cert and ssl_key.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

c.Spawner.cmd = [str(Path(sys.executable).with_name("jupyterhub-singleuser"))]
c.Spawner.default_url = "/popwidgets/"

# Where the GPDD is or comes from, and a folder of your own notebooks, if the hub was told.
_OF_THE_GPDD = ("POPWIDGETS_DATA", "POPWIDGETS_GPDD_URL", "POPWIDGETS_NO_DOWNLOAD")
c.Spawner.environment = {
    name: os.environ[name]
    for name in (*_OF_THE_GPDD, "POPWIDGETS_LESSONS", "NUMBA_CPU_NAME")
    if name in os.environ
}

# A whole class logs in within a minute, and each start takes some seconds of a processor.
c.Spawner.start_timeout = 300
c.Spawner.http_timeout = 300

# Give back the memory of a student who closed their lessons an hour ago.
c.Spawner.args = [
    "--ServerApp.shutdown_no_activity_timeout=3600",
    "--MappingKernelManager.cull_idle_timeout=3600",
]
