"""A program that turns a workbook or R data on standard input into JSON on standard output.

It runs in a process of its own. A damaged file can make a library ask for gigabytes, and a failed
allocation aborts the process. That must not be the student's kernel.
"""

import contextlib
import importlib
import json
import sys

MEMORY = 1_500_000_000

if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    reader, most_cells = importlib.import_module(sys.argv[1]), int(sys.argv[2])
    sys.stdout.write(json.dumps(list(reader.unpack(sys.stdin.buffer.read(), most_cells))))
