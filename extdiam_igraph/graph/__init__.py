"""Graphs as compact arrays: ids, weights, adjacency lists and components."""
