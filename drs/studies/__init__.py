"""Studies: many runs of a model, turned into a decision."""
