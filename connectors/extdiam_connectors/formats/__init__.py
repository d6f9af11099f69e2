"""One module for each file format, listed in `catalog`. Each gives raw Arrow batches."""
