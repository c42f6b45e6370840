"""The kernel: time, events and statistics, on SimPy."""
