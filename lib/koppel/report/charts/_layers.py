"""Where the nodes of a graph in columns go, so that few links cross and they run level."""

import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, combinations
from typing import NamedTuple

Node = str | tuple[int, int]  # a name, or a flow and a column that it only passes
_Columns = list[list[Node]]
_TRIES, _SHORTLIST, _SWEEPS = 120, 2, 12


class Link(NamedTuple):
    """A flow's stretch from one column to the next."""

    left: Node
    right: Node
    flow: int
    thickness: float


class Slot(NamedTuple):
    """A node's column and height, and the room that it keeps free above and below."""

    column: int
    size: float
    above: float
    below: float


class Layout(NamedTuple):
    """Each node's top, and how far below that each flow leaves and enters it."""

    top: dict[Node, float]
    exits: dict[tuple[Node, int], float]
    enters: dict[tuple[Node, int], float]

    def drop(self, link: Link) -> float:
        """How much lower a link ends than it starts."""
        end = self.top[link.right] + self.enters[link.right, link.flow]
        return end - self.top[link.left] - self.exits[link.left, link.flow]


def arrange(slots: Mapping[Node, Slot], links: Sequence[Link]) -> Layout:
    """Of seeded tries, take those with the fewest crossings, and of these the most level.

    Leaves, the ends of a single link, would only disturb the search, so they are added after it.
    """
    degree = Counter(node for link in links for node in (link.left, link.right))
    leaves = {
        node: link
        for link in links
        for node, other in ((link.left, link.right), (link.right, link.left))
        if degree[node] == 1 < degree[other]
    }
    core = [link for link in links if link not in leaves.values()]
    inner = {node: slot.column for node, slot in slots.items() if node not in leaves}
    before, after = defaultdict(list), defaultdict(list)
    for link in core:
        before[link.right].append(link.left)
        after[link.left].append(link.right)
    rivals = [(a, b) for a, b in combinations(core, 2) if inner[a.left] == inner[b.left]]
    tries: dict[int, list[_Columns]] = defaultdict(list)
    for seed in range(_TRIES):
        columns: _Columns = [[] for _ in {slot.column for slot in slots.values()}]
        for node in _walk([n for n in inner if not before[n]], after, random.Random(seed)):
            columns[inner[node]].append(node)
        rank = _untangle(columns, before, after)
        crossings = sum(_cross(a, b, rank) for a, b in rivals)
        if crossings <= min(tries, default=crossings):
            tries[crossings + _add_leaves(columns, leaves, core, slots)].append(columns)
        if len(tries.get(0, ())) == _SHORTLIST:
            break
    layouts = (_levelled(columns, slots, links) for columns in tries[min(tries)][:_SHORTLIST])
    # Rounded, so that last digits cannot change the choice.
    return min(layouts, key=lambda one: sum(round(one.drop(link)) ** 2 for link in links))


def _cross(one: Link, other: Link, rank: Mapping[Node, float]) -> bool:
    return (rank[one.left] - rank[other.left]) * (rank[one.right] - rank[other.right]) < 0


def _ranks(columns: _Columns) -> dict[Node, int]:
    return {node: n for nodes in columns for n, node in enumerate(nodes)}


def _walk(starts: list[Node], after: Mapping[Node, list[Node]], draw: random.Random) -> list[Node]:
    """The nodes in the order of a random depth-first walk, which keeps each branch together."""
    seen: dict[Node, None] = {}
    waiting = draw.sample(starts, len(starts))
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen[node] = None
            waiting += draw.sample(after[node], len(after[node]))
    return list(seen)


def _add_leaves(
    columns: _Columns, leaves: dict[Node, Link], core: list[Link], slots: Mapping[Node, Slot]
) -> int:
    """Put each leaf at the highest place where it crosses least. Returns the added crossings."""
    placed, added = list(core), 0
    for leaf, link in reversed(leaves.items()):  # so that siblings keep their order
        nodes, rank = columns[slots[leaf].column], _ranks(columns)
        rivals = [one for one in placed if slots[one.left].column == slots[link.left].column]
        crossings = [
            sum(_cross(link, one, trial) for one in rivals)
            for trial in ({**rank, leaf: place - 0.5} for place in range(len(nodes) + 1))
        ]
        nodes.insert(crossings.index(min(crossings)), leaf)
        placed.append(link)
        added += min(crossings)
    return added


def _untangle(
    columns: _Columns, before: Mapping[Node, list[Node]], after: Mapping[Node, list[Node]]
) -> dict[Node, int]:
    """Sort each column by the mean rank of its neighbours, to and fro. Returns the ranks."""
    rank = _ranks(columns)
    for sweep, side in 2 * [(columns, before), (columns[::-1], after)]:
        for nodes in sweep:
            tied = [node for node in nodes if side[node]]  # the others keep their places
            mean = {node: sum(rank[n] for n in side[node]) / len(side[node]) for node in tied}
            places = [rank[node] for node in tied]
            for place, node in zip(places, sorted(tied, key=mean.__getitem__), strict=True):
                nodes[place], rank[node] = node, place
    return rank


def _levelled(columns: _Columns, slots: Mapping[Node, Slot], links: Sequence[Link]) -> Layout:
    """Move each column in turn to where its links are most level, in the given order."""
    rank = _ranks(columns)
    exits = _ports([(k.left, k) for k in sorted(links, key=lambda k: rank[k.right])])
    enters = _ports([(k.right, k) for k in sorted(links, key=lambda k: rank[k.left])])
    pulls: dict[Node, list[tuple[Node, float, float]]] = defaultdict(list)
    for left, right, flow, thickness in links:
        offset = enters[right, flow] - exits[left, flow]
        if isinstance(left, str):  # a passing band keeps its level, or it would look like stairs
            pulls[left].append((right, offset, thickness + 1))
        pulls[right].append((left, -offset, thickness + 1))
    weight = {node: sum(w for _, _, w in own) for node, own in pulls.items()}
    packed: dict[Node, float] = {}
    for nodes in columns:
        heights = (slots[n].above + slots[n].size + slots[n].below for n in nodes)
        starts = list(accumulate(heights, initial=0.0))
        packed |= {n: starts[rank[n]] + slots[n].above - starts[-1] / 2 for n in nodes}
    top = dict(packed)
    for nodes in _SWEEPS * [*columns, *columns[::-1]]:
        wanted = [
            sum(w * (top[other] + offset) for other, offset, w in pulls[n]) / weight[n] - packed[n]
            for n in nodes
        ]
        shifts = _rising(wanted, [weight[n] for n in nodes])
        top |= {n: packed[n] + shift for n, shift in zip(nodes, shifts, strict=True)}
    highest = min((y - slots[node].above for node, y in top.items()), default=0)
    return Layout({node: round(y - highest, 2) for node, y in top.items()}, exits, enters)


def _ports(ends: list[tuple[Node, Link]]) -> dict[tuple[Node, int], float]:
    taken: dict[Node, float] = defaultdict(float)
    ports = {}
    for node, link in ends:
        ports[node, link.flow] = taken[node]
        taken[node] += link.thickness
    return ports


def _rising(values: list[float], weights: list[float]) -> list[float]:
    """The nearest values that never fall (isotonic regression; scipy's is slow to import)."""
    pools: list[tuple[float, float, int]] = []
    for value, weight in zip(values, weights, strict=True):
        count = 1
        while pools and pools[-1][0] > value:
            mean, mass, members = pools.pop()
            value = (mean * mass + value * weight) / (mass + weight)
            weight, count = weight + mass, count + members
        pools.append((value, weight, count))
    return [value for value, _, count in pools for _ in range(count)]
