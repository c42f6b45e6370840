"""Finds the belts whose two sides must be solved together, because other flows hold them back."""

# This module is compiled with mypyc.

from __future__ import annotations

from drs.kernel.network.node import Node
from drs.kernel.network.pacing import is_held, is_running
from drs.kernel.network.subnetworks import (
    CoupledSubnetwork,
    State,
    SubnetworkMemo,
    is_slowed,
    update_coupling,
)


def hold_belts(memo: SubnetworkMemo, coupled: CoupledSubnetwork, state: State) -> bool:
    """Note which belts this state holds. True if it must be solved again, with more of the plant.

    Once one belt is slowed, slowing another in its place may let more through. So all are held.
    None is let go while the subnetwork still grows, or it might never stop changing.
    """
    slowed = is_slowed(coupled, state)
    wider = False
    for belt in coupled.belts:
        if not belt.held and _must_hold(belt, state, slowed):
            set_held(belt, True)
            wider = wider or belt not in coupled.region.heads
    if wider:
        if slowed:
            memo.hold_feeders(coupled.subnets[0])
        return True
    for belt in coupled.belts:
        if belt.held and not _must_hold(belt, state, slowed):
            set_held(belt, False)
    return False


def set_held(belt: Node, held: bool) -> None:
    belt.held = held
    update_coupling(belt)


def _must_hold(belt: Node, state: State, slowed: bool) -> bool:
    if not is_running(belt):
        return False
    if slowed:
        return True
    outflow, outlet = 0.0, belt.way_out
    while outlet is not None:
        outflow += max(state[outlet.place], 0.0)
        outlet = outlet.next_outlet
    return is_held(belt, outflow)
