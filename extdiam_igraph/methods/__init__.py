"""The ways to close the bounds, and `auto`, which chooses among them."""
