"""How `make container` chooses its tool. The image itself takes minutes, and is checked there."""

import os

import pytest

from tests.platforms.container import has_docker


@pytest.mark.skipif(os.name == "nt", reason="the stand-in client is a shell script")
def test_docker_is_used_only_if_its_daemon_answers(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert not has_docker()
    for status, answers in (1, False), (0, True):
        (tmp_path / "docker").write_text(f"#!/bin/sh\nexit {status}\n")
        (tmp_path / "docker").chmod(0o755)
        assert has_docker() is answers
