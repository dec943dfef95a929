"""What one series of counts can and cannot support."""

from .findings import Finding, check_counts
from .replicas import Recovery, recovery
from .verdict import CountsAssessment, assess_counts

__all__ = [
    "CountsAssessment",
    "Finding",
    "Recovery",
    "assess_counts",
    "check_counts",
    "recovery",
]
