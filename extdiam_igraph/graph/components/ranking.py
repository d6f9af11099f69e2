"""The one order of components: by falling size, and equal ones by their lowest vertex."""

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Ints, Mask, inverse_permutation


def largest_first(sizes: Indices, lowest: Indices) -> Indices:
    """The components in that order, given the size and the lowest vertex of each."""
    return np.lexsort((lowest, -sizes))


def ranked_labels(labels: Indices) -> Ints:
    """Each vertex's component by its place in that order, given any `labels` of 0 or more."""
    sizes = np.bincount(labels)
    lowest = np.full(sizes.size, labels.size)
    np.minimum.at(lowest, labels, np.arange(labels.size))
    # Labels that no vertex has come last, and so leave no gap.
    return inverse_permutation(largest_first(sizes, lowest))[labels]


def in_largest(labels: Indices) -> Mask:
    """`ranked_labels(labels) == 0`, without sorting the other components."""
    first_of_largest = np.bincount(labels)[labels].argmax()
    return np.asarray(labels == labels[first_of_largest])


def grouped(labels: Ints) -> tuple[Ints, Ints]:
    """Where the vertices of each label start, and all vertices, label by label and rising."""
    starts = np.append(0, np.bincount(labels).cumsum()).astype(np.int32)
    return starts, np.argsort(labels, kind="stable").astype(np.int32)
