"""The compiled engine's searches. Importing any of these modules imports Numba.

Kernels allocate nothing and check nothing. They take vertex numbers and offsets as unsigned
arrays, and wrap other indices in `at`, which spares Numba's test for a negative index.
"""
