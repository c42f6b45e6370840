"""The flow rules on a piece that only fans out, or only gathers: two passes, and no search.

The first pass finds the most that each site can handle, from the leaves to the root. The second
deals the root's flow out. `down` says that the root is upstream. "Ahead" is away from the root.
"""

from __future__ import annotations

from drs.solver.graph import INF, NOISE, Arc, Branching, Site


class Tree:
    """The sites of the piece numbered `piece`, root first."""

    def __init__(self, sites: list[Site], piece: int, down: bool) -> None:
        self.sites = sites
        self.piece = piece
        self.down = down

    def fits(self) -> bool:
        """Whether it is a tree, in which each junction decides after those nearer the root."""
        root, forked = True, False
        for site in self.sites:
            site.ahead = self._open(site, self.down)
            site.behind = self._open(site, not self.down)
            split = self._split(site)
            if site.tied or not (self._is_root(site) if root else self._hangs(site, forked)):
                return False
            if site.ahead and (split.rank != 0.0 or (forked and len(split.first) > 0)):
                return False
            root, forked = False, forked or len(site.ahead) > 1
        return True

    def solve(self) -> bool:
        """Set each arc's `value`. False, with none set, if nothing limits the flow."""
        for site in reversed(self.sites):
            site.onward = min(self._usable(site), site.give if self.down else site.take)
            most = INF if self._ends(site) else site.onward
            site.most = min(most, site.take if self.down else site.give)
        if self.sites[0].onward == INF:
            return False
        for site in self.sites:
            if site.ahead:
                flow = 0.0 if site.behind else INF
                for arc in site.behind:
                    flow += arc.value
                self._deal(site, min(flow, site.onward))
        return True

    def _open(self, site: Site, outlets: bool) -> list[Arc]:
        """One side's arcs in this piece. Each one's `slot` is its place on the side ahead."""
        arcs: list[Arc] = []
        if site.sees_outlets if outlets else site.sees_inlets:
            for index, arc in enumerate(site.outlets if outlets else site.inlets):
                if arc.visit == self.piece:
                    arcs.append(arc)
                    if outlets == self.down:
                        arc.slot = index
        return arcs

    def _split(self, site: Site) -> Branching:
        return site.divide if self.down else site.merge

    def _far(self, arc: Arc) -> Site:
        return arc.head if self.down else arc.tail

    def _starts(self, site: Site) -> bool:
        return site.draws if self.down else site.keeps

    def _ends(self, site: Site) -> bool:
        return site.keeps if self.down else site.draws

    def _is_root(self, site: Site) -> bool:
        return self._starts(site) and not site.behind

    def _hangs(self, site: Site, forked: bool) -> bool:
        """Whether the site hangs from one other, and makes no claim on how that one splits."""
        back = site.merge if self.down else site.divide
        if not site.behind or back.first:
            return False
        if site.ahead and (self._starts(site) or (forked and site.draws)):
            return False
        return len(site.behind) == 1 or (self.down and _rejoins(site))

    def _usable(self, site: Site) -> float:
        """The most that can pass the arcs ahead. Sets each one's `most`."""
        split = self._split(site)
        whole = weights = 0.0
        level = beyond = INF
        for arc in site.ahead:
            far = self._far(arc)
            arc.most = min(arc.bound, far.most)
            whole += arc.most
            if len(far.behind) > 1:
                beyond = far.most
            if split.fixed:
                weights += split.weights[arc.slot]
                level = min(level, arc.most / split.weights[arc.slot])
        return min(level * weights if split.fixed and len(site.ahead) > 1 else whole, beyond)

    def _deal(self, site: Site, flow: float) -> None:
        split, arcs = self._split(site), site.ahead
        if len(arcs) == 1:
            arcs[0].value = flow
            return
        crumb = NOISE * flow
        if split.fixed:
            _divide(arcs, split, flow)
        elif flow >= _sum_of_most(arcs):
            for arc in arcs:
                arc.value = arc.most
        elif split.first:
            for index in split.first:
                arc = site.outlets[index] if self.down else site.inlets[index]
                if arc.visit == self.piece:
                    flow = _give(arc, flow, flow, crumb)
            first = set(split.first)
            _share([arc for arc in arcs if arc.slot not in first], split, flow, crumb)
        else:
            flow = _share(
                [arc for arc in arcs if split.weights[arc.slot] > 0.0], split, flow, crumb
            )
            if flow > 0.0:
                _share([arc for arc in arcs if split.weights[arc.slot] == 0.0], split, flow, crumb)


def solve_tree(sites: list[Site], arcs: list[Arc], piece: int) -> bool:
    """Set the `value` of each arc, if the piece is a tree. Says whether it was."""
    for arc in arcs:
        if arc.looped:
            return False
    tree = Tree(sites, piece, True)
    if tree.fits():
        return tree.solve()
    tree = Tree(sites[::-1], piece, False)
    return tree.fits() and tree.solve()


def _rejoins(site: Site) -> bool:
    """Whether it only joins all the branches of one divider again, which has split them already."""
    divider = site.behind[0].tail
    for arc in site.behind:
        if arc.tail is not divider:
            return False
    passive = not site.merge.fixed and site.merge.rank == 0.0
    return passive and len(divider.ahead) == len(site.behind)


def _sum_of_most(arcs: list[Arc]) -> float:
    whole = 0.0
    for arc in arcs:
        whole += arc.most
    return whole


def _weight(arc: Arc, split: Branching) -> float:
    """Branches without a weight share equally what the others leave."""
    weight = split.weights[arc.slot]
    return weight if weight > 0.0 else 1.0


def _give(arc: Arc, part: float, flow: float, crumb: float) -> float:
    """Give the arc its part, landing exactly on its limit. Returns what is left of `flow`."""
    arc.value = arc.most if part * (1.0 + NOISE) >= arc.most else part
    left = flow - arc.value
    return left if left > crumb else 0.0


def _divide(arcs: list[Arc], split: Branching, flow: float) -> None:
    weights = 0.0
    for arc in arcs:
        weights += _weight(arc, split)
    for arc in arcs:
        _give(arc, flow * _weight(arc, split) / weights, flow, 0.0)


def _share(arcs: list[Arc], split: Branching, flow: float, crumb: float) -> float:
    """Give each arc its share, or its `most` if that is less. Returns what is left."""
    while arcs and flow > 0.0:
        weights = 0.0
        for arc in arcs:
            weights += _weight(arc, split)
        level = flow / weights
        rising: list[Arc] = []
        for arc in arcs:
            if arc.most > level * _weight(arc, split):
                rising.append(arc)
            else:
                flow = _give(arc, INF, flow, crumb)
        if len(rising) == len(arcs):
            _divide(arcs, split, flow)
            return 0.0
        arcs = rising
    return flow
