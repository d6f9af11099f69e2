"""The compiled engine's searches.

Kernels allocate nothing and check nothing. They take a graph as `Adjacency.unsigned` gives it,
and wrap other indices in `at`, which spares Numba's test for a negative index.
"""
