"""How edges join nodes, and the linear algebra on that. Arrays are (moments, edges) or (moments, nodes)."""

from collections import Counter
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from utiltwin.physics.arrays import Array, Flags, as_array

Index = NDArray[np.intp]

_DENSE_NODES = 48  # up to here, a stack of small dense systems is quicker than a sparse one


class Graph:
    def __init__(self, links: tuple[tuple[str, str, str], ...], other_nodes: tuple[str, ...]) -> None:
        self.edges = {name: number for number, (name, _, _) in enumerate(links)}
        if len(self.edges) < len(links):
            twice = [name for name, count in Counter(link[0] for link in links).items() if count > 1]
            raise ValueError(f"two edges of the network have the same name: {', '.join(twice)}")
        names = dict.fromkeys([*(node for link in links for node in link[1:]), *other_nodes])
        self.nodes = {name: number for number, name in enumerate(names)}
        self.start: Index = np.array([self.nodes[link[1]] for link in links], dtype=np.intp)
        self.end: Index = np.array([self.nodes[link[2]] for link in links], dtype=np.intp)
        self._all_open = self._label(np.ones((1, len(links)), dtype=bool))

    def inflow(self, flows: Array) -> Array:
        """What the edges bring to each node."""
        return gather(self.end, flows, len(self.nodes)) - gather(self.start, flows, len(self.nodes))

    def ends_of(self, edges: Flags) -> Flags:
        """The nodes that the flagged edges touch."""
        return gather(self.start, edges, len(self.nodes)) + gather(self.end, edges, len(self.nodes)) > 0

    def islands(self, passable: Flags) -> Index:
        """For each node, the lowest number among the nodes that it can reach."""
        if passable.all():
            return np.broadcast_to(self._all_open, (len(passable), len(self.nodes)))
        return self._label(passable)

    def _label(self, passable: Flags) -> Index:
        count = len(self.nodes)
        moment, edge = np.nonzero(passable)
        a, b = moment * count + self.start[edge], moment * count + self.end[edge]
        label = np.arange(len(passable) * count)
        while (label[a] != label[b]).any():  # hook each tree on a lower neighbour, then flatten the trees
            np.minimum.at(label, np.maximum(label[a], label[b]), np.minimum(label[a], label[b]))
            while (label[label] != label).any():
                label = label[label]
        return label.reshape(-1, count) % count

    def pressure_step(self, by_start: Array, by_end: Array, held: Flags, surplus: Array) -> Array:
        """The dp that removes each node's surplus, when an edge's flow moves by (by_start dp_start - by_end dp_end).

        Held nodes do not move. A moment whose system is singular gives NaN.
        """
        moments, count = surplus.shape
        nodes = np.arange(count)
        rows = np.concatenate([self.start, self.start, self.end, self.end, nodes])
        columns = np.concatenate([self.start, self.end, self.start, self.end, nodes])
        values = np.concatenate([by_start, -by_end, -by_start, by_end, as_array(held)], axis=1)
        values[:, :-count] *= ~(held[:, rows[:-count]] | held[:, columns[:-count]])
        right = np.where(held, 0, surplus)
        try:
            if count <= _DENSE_NODES:
                matrix = gather(rows * count + columns, values, count * count).reshape(moments, count, count)
                return as_array(np.linalg.solve(matrix, right[..., None])[..., 0])
            return _solve_sparse(rows, columns, values, right)
        except (np.linalg.LinAlgError, RuntimeError):
            if moments == 1:
                return np.full(right.shape, np.nan)
            halves = (slice(moments // 2), slice(moments // 2, None))
            return np.concatenate([self.pressure_step(by_start[h], by_end[h], held[h], surplus[h]) for h in halves])


@lru_cache(maxsize=64)
def graph_of(links: tuple[tuple[str, str, str], ...], other_nodes: tuple[str, ...]) -> Graph:
    """The graph of these (name, start, end), kept since a live network is solved again every tick."""
    return Graph(links, other_nodes)


def gather(bins: Index, values: Array | Flags, count: int) -> Array:
    """Sum each moment's values into `count` bins."""
    moments = len(values)
    flat = (bins + count * np.arange(moments)[:, None]).ravel()
    return as_array(np.bincount(flat, values.ravel(), moments * count)).reshape(moments, count)


def _solve_sparse(rows: Index, columns: Index, values: Array, right: Array) -> Array:
    """All the moments as the blocks of one matrix."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    moments, count = right.shape
    offsets = count * np.arange(moments)[:, None]
    places = ((rows + offsets).ravel(), (columns + offsets).ravel())
    matrix = csc_array((values.ravel(), places), shape=(right.size, right.size))
    factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})
    return as_array(factors.solve(right.ravel())).reshape(moments, count)
