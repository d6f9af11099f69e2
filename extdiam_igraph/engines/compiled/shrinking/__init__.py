"""A weighted graph made smaller for its searches, which still give every vertex's distance."""
