"""Turn columns of vertex ids, which are labels of any kind, into the numbers `0 .. n-1`.

Integers are numbered in rising order, anything else in order of first appearance.
"""
