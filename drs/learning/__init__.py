"""Distributions learned from a table, conditional on inputs (Reed, Löfstrand and Andrews, 2021)."""

from drs.learning.fitting import FAMILIES, learn, learn_more
from drs.learning.network import Learned, Network, load
from drs.learning.report import Report

__all__ = ["FAMILIES", "Learned", "Network", "Report", "learn", "learn_more", "load"]
