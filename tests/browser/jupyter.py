"""Start Jupyter servers that keep to a folder of their own."""

import secrets
import sys
from contextlib import contextmanager

from tests.browser import driving


def private_home(folder):
    """Environment variables that keep Jupyter away from the real user's settings and files."""
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    return {name: str(folder / f".{name.lower()}") for name in names}


@contextmanager
def jupyter_server(folder, base_url="/", launcher=(sys.executable,), **env):
    """JupyterLab and Notebook 7 on one server, which has a `token`."""
    port, token = driving.free_port(), secrets.token_hex()
    command = [
        *launcher,
        *["-P", "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"],
        f"--port={port}",
        f"--ServerApp.base_url={base_url}",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--JupyterNotebookApp.expose_app_in_browser=True",
        # These would call outside hosts.
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (
        driving.offline_environment(**private_home(folder), **env) as environment,
        driving.running(command, environment, cwd=folder) as server,
    ):
        server.wait_for_log("is running at")
        server.wait_for_port(port)
        server.url, server.token = f"http://127.0.0.1:{port}{base_url}", token
        yield server
