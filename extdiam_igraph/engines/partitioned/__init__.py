"""Searches of a graph whose edges stay on a cluster."""
