"""Distances from given sources: by igraph's C searches, or by compiled kernels."""
