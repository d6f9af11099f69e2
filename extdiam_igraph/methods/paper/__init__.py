"""The methods of Guillaume Ducoffe, "Obstructions to faster diameter computation: Asteroidal sets".

Labels such as `thm:exact` are those of the paper's source, arXiv 2209.12438. Each module's `steps`
takes one connected, prime, undirected and unweighted graph of at least four vertices, and yields
after every linear-time step. Other methods may tighten the shared bounds in between.
"""
