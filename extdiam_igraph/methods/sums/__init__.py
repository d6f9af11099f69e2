"""Sums of distances without a search from every vertex."""
