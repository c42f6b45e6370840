"""Readers of what users write: model files, quantities and tables."""
