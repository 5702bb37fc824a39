"""The edges of a vine, how they feed one another, and an order in which to build it up."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from vinecore._utils.types import Integers
from vinecore.copula.pair import PairCopula, swapped

# A variable and the set that it is conditioned on: the name of C(variable | set).
Conditioned = tuple[int, frozenset[int]]


@dataclass(frozen=True)
class Edge:
    """The pair copula of two variables, given others. Variables are numbered from 0."""

    first: int
    second: int
    given: tuple[int, ...] = ()
    copula: PairCopula = PairCopula()

    @property
    def tree(self) -> int:
        """The number of the edge's tree, from 1."""
        return len(self.given) + 1


def members(edge: Edge) -> frozenset[int]:
    """Every variable that the edge involves."""
    return frozenset((edge.first, edge.second, *edge.given))


def arguments(edge: Edge) -> tuple[Conditioned, Conditioned]:
    """The two conditional variables that the edge's copula couples."""
    return (edge.first, frozenset(edge.given)), (edge.second, frozenset(edge.given))


def conditionals(edge: Edge) -> tuple[Conditioned, Conditioned]:
    """The two conditional variables that the edge's h-functions give."""
    given = frozenset(edge.given)
    return (edge.first, given | {edge.second}), (edge.second, given | {edge.first})


def input_slots(dimension: int, edges: Sequence[Edge]) -> Integers:
    """For each edge, the kernel's slots of the two conditional variables that it couples.

    Raises ValueError unless the edges, in tree order, make up whole trees of a regular vine.
    """
    slots: dict[Conditioned, int] = {(v, frozenset()): v for v in range(dimension)}
    inputs = np.empty((len(edges), 2), np.intp)
    roots = list(range(dimension + len(edges)))

    def root(slot: int) -> int:
        node = slot if slot < dimension else (slot + dimension) // 2
        while roots[node] != node:
            roots[node] = roots[roots[node]]
            node = roots[node]
        return node

    for number, edge in enumerate(edges):
        name = f"edge ({edge.first}, {edge.second} | {edge.given})"
        if any(argument not in slots for argument in arguments(edge)):
            raise ValueError(f"{name} breaks the proximity condition, or names no variable")
        inputs[number] = first, second = [slots[argument] for argument in arguments(edge)]
        if root(first) == root(second):
            raise ValueError(f"{name} closes a cycle")
        roots[root(first)] = root(second)
        for side, output in enumerate(conditionals(edge)):
            slots[output] = dimension + 2 * number + side
    for tree, count in Counter(edge.tree for edge in edges).items():
        if count != dimension - tree:
            raise ValueError(f"tree {tree} needs {dimension - tree} edges, not {count}")
    return inputs


def elimination_order(dimension: int, edges: Sequence[Edge]) -> Iterator[tuple[int, list[Edge]]]:
    """Take off variables one by one, such that the rest is always a vine.

    Yields each variable with its edges by tree, turned so that it is their first.
    """
    remaining = {members(edge): edge for edge in edges}
    variables = set(range(dimension))
    while remaining:
        depth = max(map(len, remaining))
        top = [edge for involved, edge in remaining.items() if len(involved) == depth]
        uses = Counter(v for edge in top for v in members(edge))
        leaf, edge = next((v, e) for e in top for v in (e.first, e.second) if uses[v] == 1)
        chain, involved = [], members(edge)
        while len(involved) > 1:
            edge = remaining.pop(involved)
            if edge.first != leaf:
                edge = Edge(leaf, edge.first, edge.given, swapped(edge.copula))
            chain.append(edge)
            involved -= {edge.second}
        variables.remove(leaf)
        yield leaf, chain[::-1]
    yield variables.pop(), []
