"""Searches that count hops."""
