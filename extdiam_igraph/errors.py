"""The error for bad input."""


class InputError(ValueError):
    """A graph, file or argument cannot be used. The message names the cause and the remedy."""
