"""Starved or blocked? The definitions of docs/flow-rules.md, put as questions to linear programs.

It shares no code with drs, and no method: drs passes flags up and down the plant.
"""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from simplex import ONE, Polytope, add, combine

#: The docs do not say which it is.
EITHER = "starved_or_blocked"


class Standstill:
    """The limits and the rates between two events."""

    def __init__(self, network, limits, shared, flows):
        self.network, self.limits, self.shared = network, limits, shared
        self.flow = dict.fromkeys(network.links, 0)
        self.flow |= {link: flow for arc, flow in flows.items() for link in pairwise(arc)}
        self.into = {name: [link for link in self.flow if link[1] == name] for name in limits}
        self.out = {name: [link for link in self.flow if link[0] == name] for name in limits}
        self.ratios = [name for name, unit in limits.items() if unit.split[0] == "ratio"]
        self.stalled = [n for n in self.ratios if not any(map(self.flow.get, self.into[n]))]
        self.used_up = [s for s in shared if sum(self.flow[link] for _, link in s.links) == s.rate]

    def state(self, name):
        """Of a still unit that is switched on, and can hold nothing."""
        if any(name == unit for limit in self.used_up for unit, _ in limit.links):
            return EITHER  # it waits for a shared limit, which is neither material nor room
        if name not in self.supplied:
            return "starved"
        if name in self.behind_a_recipe:
            return EITHER  # an empty loop has the material to start, or not, as one looks at it
        if self.could_move(name, self.into):
            clash = name in self.behind_a_ratio and self.could_move(name, self.out, loosely=True)
            return EITHER if clash else "blocked"
        if self.could_move(name, self.out):
            return "starved"
        return self._contested(name)

    def _contested(self, name):
        """It has no room, and could get material only at the cost of others."""
        if name not in self._reach(self._supplies(), True, self.waiting):
            return "starved"
        if name in self.behind_a_ratio:
            return EITHER  # it might move if other branches were given room, or material, too
        if name not in self._reach(self._supplies(), True, self._passed_over()):
            return EITHER if self.wins_given_room(name) else "starved"
        if name in self.drained:
            return EITHER  # both a divider and a combiner pass it over
        return "blocked" if self.wins_given_room(name) else EITHER

    def _supplies(self):
        return [name for name, unit in self.limits.items() if unit.draws]

    @cached_property
    def waiting(self):
        """The still links that could carry material to some room, but for their shared limit."""
        return {
            link
            for limit in self.used_up
            for _, link in limit.links
            if not self.flow[link] and self._leads_on(link) and self._could_rise(link, limit)
        }

    def _leads_on(self, link):
        return self.limits[link[1]].keeps or link[1] in self.drained

    def _could_rise(self, link, lifted):
        cone, more, probe = self._cone(None, None, False, lifted)
        cone.equate(combine((1, more[link]), (-1, probe)))
        return cone.maximise(probe) > 0

    def _passed_over(self):
        """The branches that come after all those with a flow, by priority or by a share of 0."""
        splits = [(limit.split, dict(limit.links)) for limit in self.used_up]
        for name, kind in self.network.kinds.items():
            if kind == "divider":
                splits.append((self.limits[name].split, {link[1]: link for link in self.out[name]}))
        passed = set()
        for (way, weights, _), links in splits:
            turns = {branch: int(not weight) for branch, weight in weights}
            if way == "priority":
                turns = {branch: place - len(weights) for place, branch in enumerate(turns)}
            served = [turns.get(b, 0) for b, link in links.items() if self.flow[link]]
            passed |= {links[b] for b in links if served and turns.get(b, 0) > max(served)}
        return passed

    @cached_property
    def supplied(self):
        """The units with an open way to them from some supply."""
        return self._reach(self._supplies(), True)

    @cached_property
    def drained(self):
        """The units with an open way from them to some room."""
        return self._reach([n for n, unit in self.limits.items() if unit.keeps], False)

    @cached_property
    def behind_a_ratio(self):
        """The units after a still junction with a fixed ratio. A combiner is after its own."""
        still = [name for name in self.stalled if name in self.supplied]
        mixers = {name for name in still if self.network.kinds[name] == "combiner"}
        return mixers | self._reach(still, True)

    @cached_property
    def behind_a_recipe(self):
        """A still combiner whose fixed ratio needs its own recycle, and the units after it."""
        mixers = [name for name in self.stalled if self.network.kinds[name] == "combiner"]
        return self._reach([name for name in mixers if name in self._reach([name], True)], True)

    def _reach(self, ahead, downstream, shut=frozenset()):
        """What open ways lead to, as far as a store that lets nothing straight through."""
        shut = shut | {link for limit in self.shared if not limit.rate for _, link in limit.links}
        found = set()
        while ahead:
            for link in (self.out if downstream else self.into)[ahead.pop()]:
                source, target = (self.limits[name] for name in link)
                other = link[downstream]
                if source.give and target.take and link not in shut and other not in found:
                    found.add(other)
                    ahead += [other] * (not (self.limits[other].keeps and self.limits[other].draws))
        return found

    def wins_given_room(self, name):
        """Whether the flow rules would send it anything, if it could keep all that it got."""
        network = self.network.with_site(name)
        bottomless = self.limits[name]._replace(give=0, keeps=True, draws=True)
        flows = network.rates(self.limits | {name: bottomless}, self.shared)
        return any(flows[arc] for arc in network.into[name])

    def could_move(self, name, side, loosely=False):
        """Whether more could come in, or go out, on that side alone, while no other flow falls."""
        cone, _, probe = self._cone(name, side, loosely, None)
        return cone.maximise(probe) > 0

    def _cone(self, name, side, loosely, lifted):
        """The ways in which flows can rise, with one shared limit `lifted`."""
        cone = Polytope()
        more = {link: cone.variable() for link in self.flow}
        probe = cone.variable()
        cone.require(combine((1, {ONE: 1}), (-1, probe)))
        for each, unit in self.limits.items():
            sides = self.into[each], self.out[each]
            inflow, outflow = (sum(self.flow[link] for link in links) for links in sides)
            more_in, more_out = (add(more[link] for link in links) for links in sides)
            gain = combine((1, more_in), (-1, more_out))
            if each == name:
                cone.equate(combine((1, gain), (-1 if side is self.into else 1, probe)))
            elif not (unit.keeps or unit.draws):
                cone.equate(gain)
            elif unit.keeps != unit.draws and inflow == outflow:
                cone.require(combine((1 if unit.keeps else -1, gain)))
            if inflow == unit.take:
                cone.equate(more_in)
            if outflow == unit.give:
                cone.equate(more_out)
            if unit.pace and inflow == unit.pace * outflow:
                cone.require(combine((unit.pace, more_out), (-1, more_in)))
        for junction in self.ratios:
            self._hold_ratio(cone, junction, more, Fraction(1, 1000) if loosely else 1)
        for limit in self.used_up:
            if limit is not lifted:
                cone.equate(add(more[link] for _, link in limit.links))
        return cone, more, probe

    def _hold_ratio(self, cone, name, more, part):
        """Each branch carries at least this `part` of its due."""
        divides, weights = self.network.kinds[name] == "divider", self.limits[name].split[1]
        flows = [(more[(name, b) if divides else (b, name)], w) for b, w in weights]
        total, whole = add(flow for flow, _ in flows), sum(w for _, w in weights)
        for flow, weight in flows:
            cone.require(combine((whole, flow), (-part * weight, total)))
