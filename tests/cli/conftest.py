"""Fixtures for the command line's tests."""

from tests.cli.running import extdiam, in_tmp_path  # noqa: F401
