"""The public functions: `analyze`, those named after igraph's, and the paper's building blocks."""
