"""Opens a file in a process of its own, so that a damaged one cannot end the kernel."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ....core.errors import PopwidgetsError
from .. import limits

_SECONDS = 120
# What the process says as it fails. Anything else means that the file is damaged.
_SIGNS = {"library": b"No module", "password": b"PasswordError", "size": b"(?i)memory|cell limit"}


def unpacked(content: bytes, reader: str, failures: Mapping[str, str]) -> list[dict[str, Any]]:
    """What that `reader` of `unpack` makes of the file. `failures` has a message for each kind."""
    script = Path(__file__).with_name("unpack")
    command = [sys.executable, "-P", "-Wignore", str(script), reader, str(limits.MAX_CELLS)]
    # Each of NumPy's threads would reserve memory that counts against the limit.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_SECONDS, env=environment
        )
    except subprocess.TimeoutExpired:
        raise PopwidgetsError(f"The file took too long to open. {limits.SMALLER}") from None
    if done.returncode:
        kinds = (it for it in failures if it in _SIGNS and re.search(_SIGNS[it], done.stderr))
        raise PopwidgetsError(failures[next(kinds, "damaged")])
    return json.loads(done.stdout)
