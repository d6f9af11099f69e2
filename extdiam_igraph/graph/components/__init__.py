"""Weak and strong components, reachability, and subgraphs."""
