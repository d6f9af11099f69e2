"""Bounds on the eccentricities of a digraph."""
