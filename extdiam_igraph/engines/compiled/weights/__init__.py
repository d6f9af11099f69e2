"""Searches that add up weights."""
