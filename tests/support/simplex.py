"""Linear programs in exact fractions, for the second simulator. It shares no code with drs.

A sum is a dict from variable to factor, in which the key ONE holds the constant.
"""

from fractions import Fraction

ONE = -1


def combine(*terms):
    """The sum of some (factor, sum) pairs."""
    result = {}
    for factor, each in terms:
        for key, value in each.items():
            result[key] = result.get(key, 0) + factor * value
    return {key: value for key, value in result.items() if value}


def add(sums):
    return combine(*((1, each) for each in sums))


class Polytope:
    """Variables that are zero or more, and one corner of the set that is left to them.

    `rows` gives the basic variables in terms of the others, which are zero at that corner.
    """

    def __init__(self):
        self.rows, self.zero, self.count = {}, set(), 0

    def copy(self):
        twin = Polytope()
        twin.rows, twin.zero, twin.count = dict(self.rows), set(self.zero), self.count
        return twin

    def variable(self):
        self.count += 1
        return {self.count: 1}

    def value(self, total):
        return Fraction(self._expand(total).get(ONE, 0))

    def require(self, total):
        """Keep `total` at zero or more. It must be so at the corner."""
        (slack,) = self.variable()
        self.rows[slack] = self._expand(total)
        assert self.rows[slack].get(ONE, 0) >= 0

    def equate(self, total):
        """Keep `total` at zero. Only for a corner at which all its variables are zero."""
        row = self._expand(total)
        if row:
            (slack,) = self.variable()
            self.rows[slack] = row
            self._pivot(slack, max(row))
            self._fix({slack})

    def reach(self, goals):
        """Keep each (sum, least) at or above its least, which some point of the set allows."""
        way = self.variable()
        self.require(combine((1, {ONE: 1}), (-1, way)))
        for total, least in goals:
            start = min(self.value(total), least)
            self.require(combine((1, total), (-start, {ONE: 1}), (start - least, way)))
        reached = self.maximise(way)
        assert reached == 1

    def maximise(self, total):
        """Keep only the points with the largest `total`, and give that. Bland's rule."""
        while True:
            costs = self._expand(total)
            rising = [key for key, cost in costs.items() if key != ONE and cost > 0]
            if not rising:
                self._fix(set(costs) - {ONE})
                return Fraction(costs.get(ONE, 0))
            enter = min(rising)
            stops = [
                (Fraction(row.get(ONE, 0)) / -row[enter], basic)
                for basic, row in self.rows.items()
                if row.get(enter, 0) < 0
            ]
            self._pivot(min(stops)[1], enter)

    def most(self, total):
        return self.copy().maximise(total)

    def settled(self, total):
        """Whether only one value is left for `total`."""
        if set(self._expand(total)) <= {ONE}:
            return True
        return self.most(total) == self.value(total) == -self.most(combine((-1, total)))

    def _expand(self, total):
        live = [(key, factor) for key, factor in total.items() if key not in self.zero]
        return combine(*((factor, self.rows.get(key, {key: 1})) for key, factor in live))

    def _pivot(self, leave, enter):
        row = dict(self.rows.pop(leave))
        by = Fraction(1) / row.pop(enter)
        by = int(by) if by.denominator == 1 else by  # whole numbers are quicker
        solved = combine((-by, row), (by, {leave: 1}))
        for basic, other in self.rows.items():
            if enter in other:
                self.rows[basic] = combine((1, other), (other[enter], solved | {enter: -1}))
        self.rows[enter] = solved

    def _fix(self, keys):
        self.zero |= keys
        for basic, row in self.rows.items():
            if not keys.isdisjoint(row):
                self.rows[basic] = {key: value for key, value in row.items() if key not in keys}
