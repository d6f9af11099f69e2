"""One run from start to end: the checked request, the solver, and what follows from it."""
