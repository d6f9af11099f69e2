"""The graphs, matrices, pairs and frames that a Python caller may give."""
