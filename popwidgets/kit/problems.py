"""What to tell a user about an exception."""

from ..core.errors import PopwidgetsError


def explained(error: Exception) -> str:
    if isinstance(error, PopwidgetsError):
        return str(error)
    return f"Something went wrong ({type(error).__name__}: {error}). Try other settings, or Reset."
