"""Bundled cases: whole studies, written as a user would write them."""
