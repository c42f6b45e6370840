"""Discrete-rate simulation of ports, terminals and mines."""
