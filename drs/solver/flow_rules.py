"""The five flow rules, applied in order to one connected component. See docs/flow-rules.md."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Final

from drs.solver.feasible_set import FeasibleSet
from drs.solver.fold_check import folds_hold, passed_over
from drs.solver.folds import MustUnfold, check_pace
from drs.solver.ghosts import close_unfed, find_ghosts, refuse_if_fed
from drs.solver.graph import INF, Unlimited
from drs.solver.loop_shares import first_on_loop, in_loop_with, share_together
from drs.solver.lp.solver import LpSolver
from drs.solver.maxflow.biconnected import independent_groups
from drs.solver.maxflow.initial_flow import set_initial_flow
from drs.solver.maxflow.max_flow import MaxFlowSolver
from drs.solver.maxflow.rounding import clear_rounding
from drs.solver.problem import Edge, FlowProblem, Junction, Receiver
from drs.solver.written_shares import WrittenShares, may_yield_to_detours

#: So many waiting junctions are parted into groups, or all would be tried after each decision.
MANY: Final = 40


def solve_component(first: FlowProblem) -> bool:
    """Set the `value` of each arc. True if the problem can be reset and solved again.

    A claim on a loop (a priority, or an empty store's wish to receive) can be met by material
    that only goes round. Such a claim is dropped, and the component is solved again.
    """
    dropped: set[int] = set()
    endless: set[int] = set()
    program = False
    problem: FlowProblem | None = None
    while True:
        problem = (
            first
            if problem is None
            else FlowProblem(first.flow_nodes, first.arcs, first.shared_limits)
        )
        rules = FlowRules(problem, dropped, program)
        try:
            if not rules.apply():
                program = True
                continue
        except Unlimited:
            claims = [edge.index for edge in rules.claims if edge.high == INF and _looped(edge)]
            if not claims:
                raise
            dropped.update(claims)
            if not rules.prioritised:
                endless.update(claims)
            continue
        ghosts = find_ghosts(problem)
        claims = [index for index in rules.made if index in ghosts]
        if not claims:
            break
        dropped.update(claims)
    for index in endless:
        refuse_if_fed(problem.edges[index], ghosts)
    for edge in problem.edges:
        if edge.arc is not None:
            edge.arc.value = 0.0 if ghosts and edge.index in ghosts else edge.flow
    for belt in problem.belts:
        if belt not in rules.stopped:
            check_pace(belt.node)
    if problem is not first:
        problem.release()
    return problem is first


class FlowRules:
    """Narrows one problem's rates down to one point."""

    def __init__(self, problem: FlowProblem, dropped: set[int], program: bool) -> None:
        self.problem = problem
        self.dropped = dropped
        self.feasible: FeasibleSet = (
            LpSolver(problem) if program or problem.rows else MaxFlowSolver(problem)
        )
        self.claims: list[Edge] = []  # those of the step in hand
        self.made: list[int] = []  # all claims so far that a ghost could meet
        self.prioritised = False
        self.sharing: list[Junction] = []
        self.stopped: list[Receiver] = []  # folded rows that the priorities leave no way out
        self._trial: list[float] = []  # the rates of the trial split, if a folded row needs them

    def apply(self) -> bool:
        """False if it must start again, as a linear program."""
        problem, feasible = self.problem, self.feasible
        if isinstance(feasible, MaxFlowSolver) and not problem.looped:
            set_initial_flow(problem)
        if problem.made and problem.looped:
            close_unfed(problem)
        if problem.firsts:
            feasible.maximise(problem.firsts, [1.0] * len(problem.firsts))
        self._give_priority()
        self.prioritised = True
        if problem.belts and not self.dropped:
            self.stopped = passed_over(feasible)
        self.claims = [h.inflow for h in problem.receivers if _is_empty_store(h) and self.counts(h)]
        self.made.extend([edge.index for edge in self.claims])
        self.sharing = [each for each in problem.junctions if each.sharing or each.last]
        if not (WrittenShares(self).keep() if may_yield_to_detours(problem) else self.deliver()):
            return False
        if isinstance(self.feasible, LpSolver):
            self.feasible.verify()
        elif problem.looped:
            clear_rounding(problem)
        return True

    def deliver(self) -> bool:
        """Rules 3 and 4, with every store as a gain. False if they need a linear program."""
        problem = self.problem
        if problem.belts or (self.sharing and (problem.rows or self.claims)):
            self._reserve_fair_shares(self.sharing)
        self._maximise_throughput(True, False)
        left = self.feasible.save() if problem.is_uneven else []
        if not self.share(self.sharing, False):
            return False
        for belt in problem.belts:
            self.feasible.maximise([belt.inflow], [1.0])
        if problem.lasts:
            self.feasible.maximise(problem.lasts, [1.0] * len(problem.lasts))
        if problem.is_uneven and (self.dropped or not folds_hold(self.feasible, self._trial, left)):
            raise MustUnfold
        return True

    def go_back(self, bounds: list[float]) -> None:
        """Forget the steps since `bounds` were saved, and go on from the edges' present flows."""
        if self.problem.has_folds:
            raise MustUnfold
        if isinstance(self.feasible, LpSolver):
            self.feasible = LpSolver(self.problem)
        self.feasible.restore(bounds)

    def _give_priority(self) -> None:
        """Rule 2."""
        for junction in self.problem.ranked:
            for edge in junction.first:
                if edge.index in self.dropped:
                    junction.last.append(edge)
                else:
                    self.claims = [edge]
                    self.made.append(edge.index)
                    self.feasible.maximise([edge], [1.0])

    def counts(self, receiver: Receiver) -> bool:
        """Whether its claim to receive still stands."""
        return not (_is_empty_store(receiver) and receiver.inflow.index in self.dropped)

    def _maximise_throughput(self, gross: bool, belts: bool) -> None:
        """Rule 3, the maximum flow. Unless `gross`, empty stores count what they keep."""
        problem = self.problem
        edges: list[Edge] = []
        worths: list[float] = []
        plain = not (problem.belts or problem.made)
        for receiver in problem.receivers:
            keep = receiver.keep
            if (
                keep is not None
                and _is_empty_store(receiver)
                and not (gross and self.counts(receiver))
            ):
                edges.append(keep)
                worths.append(0.5 if gross else 1.0)  # it would rather pass material on
                plain = plain and not gross
            else:
                edges.append(receiver.inflow)
                worths.append(1.0)
                plain = plain and receiver.outflow is None
        if belts:
            edges.extend([belt.inflow for belt in problem.belts])
            worths.extend([belt.loads for belt in problem.belts])
        if plain:
            self.feasible.maximise([problem.circuit], [1.0])
        else:
            self.feasible.maximise(edges, worths)

    def _reserve_fair_shares(self, sharing: list[Junction]) -> None:
        """Promise each receiver what a trial split by the shares gives it.

        Behind a ratio or an empty store, a tonne can count for more than a tonne. The largest sum
        alone would send everything that way, though rule 3 leaves the choice to the shares.
        """
        problem, feasible = self.problem, self.feasible
        saved = feasible.save()
        if not problem.rows:
            if problem.is_uneven:
                raise MustUnfold
            self._maximise_throughput(False, True)
        for junction in sharing:
            may_be_endless = problem.looped and (_looped(junction.trunk) or len(problem.rows) > 0)
            before = feasible.save() if may_be_endless else saved
            try:
                self.split(junction, False)
            except Unlimited:
                feasible.restore(before)
                self.split(junction, True)
        self._maximise_throughput(True, True)
        if problem.is_uneven:
            self._trial = [edge.flow for edge in problem.edges[: len(problem.arcs)]]
        feasible.restore(saved)
        for receiver in problem.receivers:
            if self.counts(receiver):
                receiver.inflow.low = receiver.inflow.flow
        for belt in problem.belts:
            feasible.hold_gain(belt)

    def share(self, waiting: list[Junction], parted: bool) -> bool:
        """Rule 4. A junction splits once its total is settled, so it never bids for more."""
        tried: list[Junction] = []
        while waiting:
            later: list[Junction] = []
            blends = [each for each in waiting if each.writer is not None and not each.divides]
            for junction in waiting:
                if not self.feasible.settled(junction.trunk):
                    later.append(junction)
                    continue
                if blends and junction.writer is None and junction.share_turn >= 0:
                    blends = self._blend_first(blends, junction.rank)
                self._split_total(junction)
            if len(later) == len(waiting):  # in a loop, each total waits on another
                if len(later) >= MANY and isinstance(self.feasible, MaxFlowSolver) and not parted:
                    return all(
                        self.share(group, True) for group in independent_groups(later, self.problem)
                    )
                first = first_on_loop(later, self.problem)
                loop = [] if first in tried else in_loop_with(first, later, self.problem)
                if len(loop) < 2:
                    later.remove(first)
                    self.split(first, True)
                elif isinstance(self.feasible, LpSolver):
                    tried.extend(loop)
                    self._spare_overflow(loop)
                    share_together(self.feasible, loop)
                else:
                    return False
            waiting = later
        return True

    def _blend_first(self, blends: list[Junction], rank: float) -> list[Junction]:
        """A combiner's written share goes before equal shares that nobody wrote.

        The result is those of these combiners that are not split yet.
        """
        left: list[Junction] = []
        for blend in blends:
            if blend.rank <= rank and self.feasible.settled(blend.trunk):
                self._split_total(blend)
            else:
                left.append(blend)
        return left

    def _split_total(self, junction: Junction) -> None:
        if junction.last:
            self.split(junction, False)
        else:
            self.feasible.share_max_min(junction.sharing, junction.weights, junction.divides)

    def _spare_overflow(self, junctions: list[Junction]) -> None:
        """Or else the lowest level of shares would be found by sending everything that way."""
        edges = [edge for junction in junctions for edge in junction.last]
        if edges:
            self.feasible.maximise(edges, [-1.0] * len(edges))

    def split(self, junction: Junction, modest: bool) -> None:
        """Fill its branches by their shares: if `modest`, to the lowest level possible."""
        if modest:
            self._spare_overflow([junction])
        self._fill(junction.sharing, junction.weights, junction.divides, modest)
        if junction.last:
            self._fill(junction.last, [1.0] * len(junction.last), junction.divides, modest)

    def _fill(self, edges: list[Edge], weights: list[float], divides: bool, modest: bool) -> None:
        if edges:
            if modest:
                self.feasible.minimise_peak(edges, weights, divides)
            self.feasible.fill_max_min(edges, weights, divides)


def _is_empty_store(receiver: Receiver) -> bool:
    """Whether it is an empty store that can pass material on."""
    return receiver.outflow is not None and not receiver.node.draws


def _looped(edge: Edge) -> bool:
    """Whether the edge lies on a loop. For a trunk, whether one of its branches does."""
    if edge.arc is not None:
        return edge.arc.looped
    for vertex in (edge.tail, edge.head):
        for other in vertex.edges:
            if other.arc is not None and other.arc.looped:
                return True
    return False
