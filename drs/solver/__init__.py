"""The flow solver: from limits to rates. It knows nothing of time."""
