"""Which program shows this kernel's widgets."""

import os
import sys

from IPython.core.getipython import get_ipython


def served() -> bool:
    """Whether this kernel runs a lesson page, where no cell can be edited or run again."""
    return os.environ.get("POPWIDGETS_SERVED") == "1"


def in_kernel() -> bool:
    return getattr(get_ipython(), "kernel", None) is not None


def is_headless() -> bool:
    """Whether the cells run for an export or a handout, so that no browser waits for a figure."""
    return getattr(get_ipython(), "is_headless", False)


def in_colab() -> bool:
    return "google.colab" in sys.modules


def vs_code_notebook() -> str:
    """The path of the notebook if VS Code runs it, which leaves it in a variable. Otherwise ""."""
    return str(getattr(get_ipython(), "user_ns", {}).get("__vsc_ipynb_file__", ""))
