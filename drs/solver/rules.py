"""The five flow rules, applied in order to one connected piece. See docs/flow-rules.md."""

from __future__ import annotations

from typing import Final

from drs.solver.blocks import apart
from drs.solver.face import Face
from drs.solver.graph import INF, Unlimited
from drs.solver.loops import first_on_loop, in_loop_with, share_together
from drs.solver.network import NetworkFace
from drs.solver.problem import Edge, Holder, Junction, Problem, names_along
from drs.solver.program import ProgramFace
from drs.solver.residue import clear_residue
from drs.solver.wave import start_with_wave

#: So many waiting junctions are parted into groups, or all would be tried after each decision.
MANY: Final = 40


def solve_piece(first: Problem) -> bool:
    """Set the `value` of each arc. True if the problem can be reset and solved again.

    A claim on a loop (a priority, or an empty store's wish to receive) can be met by material
    that only goes round. Such a claim is dropped, and the piece is solved again.
    """
    dropped: set[int] = set()
    endless: set[int] = set()
    program = False
    problem: Problem | None = None
    while True:
        problem = first if problem is None else Problem(first.sites, first.arcs, first.pools)
        rules = Rules(problem, dropped, program)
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
        ghosts = _ghosts(problem)
        claims = [index for index in rules.made if index in ghosts]
        if not claims:
            break
        dropped.update(claims)
    for index in endless:
        _refuse_if_fed(problem.edges[index], ghosts)
    for edge in problem.edges:
        if edge.arc is not None:
            edge.arc.value = 0.0 if ghosts and edge.index in ghosts else edge.flow
    if problem is not first:
        problem.release()
    return problem is first


class Rules:
    """Narrows one problem's rates down to one point."""

    def __init__(self, problem: Problem, dropped: set[int], program: bool) -> None:
        self.problem = problem
        self.dropped = dropped
        self.face: Face = ProgramFace(problem) if program or problem.rows else NetworkFace(problem)
        self.claims: list[Edge] = []  # those of the step in hand
        self.made: list[int] = []  # all claims so far that a ghost could meet
        self.prioritised = False

    def apply(self) -> bool:
        """False if it must start again, as a linear program."""
        problem, face = self.problem, self.face
        if isinstance(face, NetworkFace) and not problem.looped:
            start_with_wave(problem)
        self._give_priority()
        self.prioritised = True
        self.claims = [h.inflow for h in problem.receivers if _is_dry(h) and self._counts(h)]
        self.made.extend([edge.index for edge in self.claims])
        sharing = [junction for junction in problem.junctions if junction.sharing or junction.last]
        if problem.belts or (sharing and (problem.rows or self.claims)):
            self._promise(sharing)
        self._deliver(True, False)
        if not self._share(sharing, False):
            return False
        for belt in problem.belts:
            face.maximise([belt.inflow], [1.0])
        if isinstance(face, ProgramFace):
            face.verify()
        elif problem.looped:
            clear_residue(problem)
        return True

    def _give_priority(self) -> None:
        """Rule 2."""
        for junction in self.problem.ranked:
            for edge in junction.first:
                if edge.index in self.dropped:
                    junction.last.append(edge)
                else:
                    self.claims = [edge]
                    self.made.append(edge.index)
                    self.face.maximise([edge], [1.0])

    def _counts(self, holder: Holder) -> bool:
        return not (_is_dry(holder) and holder.inflow.index in self.dropped)

    def _deliver(self, gross: bool, belts: bool) -> None:
        """Rule 3: maximise what is received. Unless `gross`, empty stores count what they keep."""
        problem = self.problem
        edges: list[Edge] = []
        worths: list[float] = []
        plain = not problem.belts
        for holder in problem.receivers:
            keep = holder.keep
            if keep is not None and _is_dry(holder) and not (gross and self._counts(holder)):
                edges.append(keep)
                worths.append(0.5 if gross else 1.0)  # it would rather pass material on
                plain = plain and not gross
            else:
                edges.append(holder.inflow)
                worths.append(1.0)
                plain = plain and holder.outflow is None
        if belts:
            edges.extend([belt.inflow for belt in problem.belts])
            worths.extend([1.0] * len(problem.belts))
        if plain:
            self.face.maximise([problem.circuit], [1.0])
        else:
            self.face.maximise(edges, worths)

    def _promise(self, sharing: list[Junction]) -> None:
        """Promise each receiver what a trial split by the shares gives it.

        Behind a ratio or an empty store, a tonne can count for more than a tonne. The largest sum
        alone would send everything that way, though rule 3 leaves the choice to the shares.
        """
        problem, face = self.problem, self.face
        saved = face.save()
        if not problem.rows:
            self._deliver(False, True)
        for junction in sharing:
            before = face.save() if _looped(junction.trunk) or problem.rows else saved
            try:
                self._split(junction, False)
            except Unlimited:
                face.restore(before)
                self._split(junction, True)
        self._deliver(True, True)
        face.restore(saved)
        for holder in problem.receivers:
            if self._counts(holder):
                holder.inflow.low = holder.inflow.flow
        for belt in problem.belts:
            _hold_gain(belt)

    def _share(self, waiting: list[Junction], parted: bool) -> bool:
        """Rule 4. A junction splits once its total is settled, so it never bids for more."""
        tried: list[Junction] = []
        while waiting:
            later: list[Junction] = []
            for junction in waiting:
                if not self.face.settled(junction.trunk):
                    later.append(junction)
                elif junction.last:
                    self._split(junction, False)
                else:
                    self.face.deal(junction.sharing, junction.weights, junction.divides)
            if len(later) == len(waiting):  # in a loop, each total waits on another
                if len(later) >= MANY and isinstance(self.face, NetworkFace) and not parted:
                    return all(self._share(group, True) for group in apart(later, self.problem))
                first = first_on_loop(later, self.problem)
                loop = [] if first in tried else in_loop_with(first, later, self.problem)
                if len(loop) < 2:
                    later.remove(first)
                    self._split(first, True)
                elif isinstance(self.face, ProgramFace):
                    tried.extend(loop)
                    self._spare_overflow(loop)
                    share_together(self.face, loop)
                else:
                    return False
            waiting = later
        return True

    def _spare_overflow(self, junctions: list[Junction]) -> None:
        """Or else the lowest level of shares would be found by sending everything that way."""
        edges = [edge for junction in junctions for edge in junction.last]
        if edges:
            self.face.maximise(edges, [-1.0] * len(edges))

    def _split(self, junction: Junction, modest: bool) -> None:
        if modest:
            self._spare_overflow([junction])
        self._fill(junction.sharing, junction.weights, junction.divides, modest)
        if junction.last:
            self._fill(junction.last, [1.0] * len(junction.last), junction.divides, modest)

    def _fill(self, edges: list[Edge], weights: list[float], divides: bool, modest: bool) -> None:
        if edges:
            if modest:
                self.face.ceil(edges, weights, divides)
            self.face.fill(edges, weights, divides)


def _is_dry(holder: Holder) -> bool:
    """Whether it is an empty store that can pass material on."""
    return holder.outflow is not None and not holder.site.draws


def _hold_gain(belt: Holder) -> None:
    """From now on the belt's load must grow at least as fast, or shrink as slowly, as now."""
    keep, draw = belt.keep, belt.draw
    assert draw is not None
    if keep is not None:
        both = min(keep.flow, draw.flow)
        keep.low = keep.flow = keep.flow - both
        draw.flow -= both
    draw.high = draw.flow


def _looped(edge: Edge) -> bool:
    """Whether the edge lies on a loop. For a trunk, whether one of its branches does."""
    if edge.arc is not None:
        return edge.arc.looped
    for vertex in (edge.tail, edge.head):
        for other in vertex.edges:
            if other.arc is not None and other.arc.looped:
                return True
    return False


def _ghosts(problem: Problem) -> set[int]:
    """Rule 5: the edges that carry a flow which comes from no supply."""
    if not problem.looped:
        return set()
    fed = [problem.supply]
    fed.extend([h.inflow.head for h in problem.receivers + problem.belts if h.draw is not None])
    ghosts = {edge.index for edge in problem.edges if edge.flow > 0.0}
    while fed:
        vertex = fed.pop()
        for edge in vertex.edges:
            if edge.tail is vertex and edge.index in ghosts:
                ghosts.remove(edge.index)
                fed.append(edge.head)
    return ghosts


def _refuse_if_fed(edge: Edge, ghosts: set[int]) -> None:
    """A priority on a loop with no limit has no answer, once material reaches it."""
    for other in edge.tail.edges:
        if other.flow > 0.0 and other.index not in ghosts:
            raise Unlimited(names_along([edge]))
