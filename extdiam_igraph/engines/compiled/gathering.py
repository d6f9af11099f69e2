"""Find the vertices of a set that lie nearest one of them."""

from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.jit import compiled


@compiled
def gather(
    lists: tuple[Indices, Indices],
    back_lists: tuple[Indices, Indices],
    seed: int,
    waiting: Mask,
    wanted: Indices,
    most_visits: int,
    group: Indices,
    seen: Indices,
    queue: Indices,
) -> int:
    """Move the `waiting` vertices nearest `seed` to `group`, and return the steps taken.

    Those k hops away are taken until the group has `wanted[k]`; the last entry goes for all
    further ones. Only the `most_visits` nearest vertices are looked at. The group ends with -1.
    `back_lists` may be empty. `seen` is zero on entry, and again on exit.
    """
    queue[0], seen[seed] = seed, 1
    head, level_end, tail, hops, count, steps = 0, 1, 1, 0, 0, 0
    while head < min(tail, most_visits) and count < wanted[hops]:
        vertex = queue[at(head)]
        head += 1
        if waiting[vertex]:
            group[count], waiting[vertex] = vertex, False
            count += 1
        for offsets, neighbors in lists, back_lists:
            if neighbors.size:
                steps += offsets[vertex + 1] - offsets[vertex] + 1
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    queue[at(tail)] = neighbor = neighbors[at(arc)]
                    tail += 1 - seen[neighbor]
                    seen[neighbor] = 1
        if head == level_end:
            level_end, hops = tail, min(hops + 1, wanted.size - 1)
    for place in range(tail):
        seen[queue[place]] = 0
    group[count] = -1
    return steps
