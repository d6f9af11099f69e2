"""The settings of a run, and the measures. It loads no NumPy or Arrow."""

from extdiam_igraph.measures.registry import MEASURES, measure
from extdiam_igraph.run.settings import Settings, check_default_weight

__all__ = ["MEASURES", "Settings", "check_default_weight", "measure"]
