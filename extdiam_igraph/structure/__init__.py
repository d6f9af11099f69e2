"""The shape of an undirected, unweighted graph: modules, extremities, chordality, hyperbolicity.

Labels such as `lem:lexbfs` are those of Guillaume Ducoffe, "Obstructions to faster diameter
computation: Asteroidal sets", arXiv 2209.12438.
"""
