"""Stage-structured populations: life cycles, their long-run behaviour and their projection."""

from .asymptotics import Asymptotics
from .life_cycle import LifeCycle
from .projection import Projection

__all__ = ["Asymptotics", "LifeCycle", "Projection"]
