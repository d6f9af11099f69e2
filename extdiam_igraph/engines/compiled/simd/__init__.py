"""SIMD operations that Numba does not generate on its own."""
