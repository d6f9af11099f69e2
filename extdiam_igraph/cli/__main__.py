"""`python -m extdiam_igraph.cli`."""

from extdiam_igraph.cli import main

if __name__ == "__main__":
    main()
