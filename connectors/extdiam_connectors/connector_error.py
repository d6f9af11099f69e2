"""The failure that is not the caller's doing."""


class ConnectorError(RuntimeError):
    """A server, a disk or a cluster failed. The message names the cause and the remedy."""
