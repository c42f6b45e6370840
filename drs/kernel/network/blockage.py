"""Notes that a unit has stood blocked, and says when its outlet clears."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from drs.kernel.events.event_heap import ScheduledEvent
from drs.kernel.network.meter import BLOCKED, WORKING

if TYPE_CHECKING:
    from drs.kernel.network.node import Node

#: The rank of the unit that is furthest upstream. All other timers of the instant come first.
LAST: Final = 1 << 40


class Blockage(ScheduledEvent):
    """Units that clear at one instant go from the far end, as `action` may block those behind."""

    def __init__(self, node: Node, action: Callable[[], object]) -> None:
        super().__init__(node.name)
        self.node = node
        self.action = action
        self.has_stopped = False
        self.shuts_inlet = False  # while it waits to start, which spares solves upstream
        self.is_on_trial = False  # its inlet is shut, to see who on its loop can do without it
        self.is_ready = False  # it has started with others on a loop, and waits for them to move

    def pass_time(self) -> None:
        """Note that the unit has been in its present state for some time."""
        node = self.node
        if node.state == WORKING:
            self.is_ready = False
        elif node.state == BLOCKED and node.intake > 0.0 and not self.is_ready:
            self.has_stopped = True
            self.shuts_inlet = node.room == 0.0

    def follow(self, competes: bool) -> None:
        """Take in the new rates. If the node `competes`, what it gives hangs on what it takes."""
        node = self.node
        if self.shuts_inlet and competes and node.room > 0.0:
            self.shuts_inlet = False
            node.touch()
        elif self.has_stopped and node.outflow > 0.0 and not self.is_set:
            self.rank = LAST - node.place
            node.clock.after(self, 0.0)

    def fire(self) -> None:
        node = self.node
        if node.clock.unsettled:
            node.clock.flush()
            self.follow(False)
        elif self.has_stopped and node.outflow > 0.0:
            loop = _on_loop_with(node)
            if len(loop) > 1:
                _start_on_loop([each for each in loop if each.has_stopped])
            else:
                self.start()

    def start(self) -> None:
        self.has_stopped = self.shuts_inlet = False
        self.node.touch()
        self.action()


def _start_on_loop(stopped: list[Blockage]) -> None:
    """A loop has no far end. So start a unit whose way is clear with all the stopped belts shut.

    If there is none, they wait only for each other, and all those that could then move start.
    """
    could_move = [each for each in stopped if each.node.outflow > 0.0]
    _put_on_trial(stopped, True)
    stopped[0].node.clock.flush()
    furthest: Blockage | None = None
    for each in stopped:
        if each.node.outflow > 0.0 and (furthest is None or each.node.place > furthest.node.place):
            furthest = each
    _put_on_trial(stopped, False)
    if furthest is not None:
        furthest.start()
        return
    for each in could_move:
        each.is_ready = True
        each.start()


def _put_on_trial(blockages: list[Blockage], is_on_trial: bool) -> None:
    for each in blockages:
        each.is_on_trial = is_on_trial
        each.node.touch()


def _on_loop_with(node: Node) -> list[Blockage]:
    """The interlocks on all the loops through the unit, its own included."""
    found: list[Blockage] = []
    if not (any(arc.looped for arc in node.outlets) if node.arc is None else node.arc.looped):
        return found
    flow_nodes = [node if node.arc is None else node.arc.start]
    units = list(flow_nodes)
    for flow_node in flow_nodes:
        series = flow_node.outlet
        while series is not None:
            if series.looped:
                units.extend(series.inner)
                if series.end not in flow_nodes:
                    flow_nodes.append(series.end)
                    units.append(series.end)
            series = series.next_outlet
    return [unit.blockage for unit in units if unit.blockage is not None]
