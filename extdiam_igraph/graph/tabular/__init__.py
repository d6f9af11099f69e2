"""What the columns of an edge table mean, whether it lies in memory, in a file or in a database.

This is the one place that finds endpoints by name, types ids and checks weights. The connectors
use it too. `names` and `column_choice` load neither NumPy nor Arrow.
"""

from collections.abc import Callable
from typing import TypeAlias

#: Names the row at a position for a message, such as "edges.csv, line 7".
Place: TypeAlias = Callable[[int], str]
