"""The steps by which the flow rules narrow down the rates."""

from __future__ import annotations

from drs.solver.problem import Edge, Problem


class Face:
    """The set of rates that are still possible. Each step keeps only the best of them.

    After any step, the `flow` of the problem's edges is one point of the set.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def maximise(self, edges: list[Edge], worths: list[float]) -> None:
        """Keep the rates with the largest weighted sum of `edges`. Weights are halves or wholes."""
        raise NotImplementedError

    def settled(self, edge: Edge) -> bool:
        """Whether only one rate is left for `edge`."""
        raise NotImplementedError

    def fill(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        """Raise the branches together, in proportion to their weights, each as far as it goes."""
        raise NotImplementedError

    def ceil(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        """Keep the rates in which the branch furthest above its weight is as low as it can be."""
        raise NotImplementedError

    def save(self) -> list[float]:
        """The bounds as they stand, for `restore`."""
        saved: list[float] = []
        for edge in self.problem.edges:
            saved.append(edge.low)
            saved.append(edge.high)
        return saved

    def restore(self, saved: list[float]) -> None:
        """Undo the steps since `save`. The present flows stay."""
        for edge in self.problem.edges:
            edge.low = saved[2 * edge.index]
            edge.high = saved[2 * edge.index + 1]
