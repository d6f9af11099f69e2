"""Save the picture that a result draws of itself."""

import io
import os
import warnings

from extdiam_connectors.storage import atomic_output
from extdiam_connectors.storage.files import shown
from extdiam_igraph.cli import signals
from extdiam_igraph.cli.options import Options
from extdiam_igraph.measures.drawing import own_style
from extdiam_igraph.measures.measured import Measured
from extdiam_igraph.measures.wording import label


def save_plot(result: Measured, options: Options) -> None:
    path, picture = str(options.plot), io.BytesIO()
    name = label(os.path.basename(shown(options.source).rstrip("/")))
    unit = f"sum of {label(options.weight)}" if result.weighted else None
    with own_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = result.plot(name, unit)
        figure.savefig(picture, format=os.path.splitext(path)[1][1:].lower(), dpi=130)
    with signals.unwinding(), atomic_output(path) as temporary:
        temporary.write_bytes(picture.getvalue())
