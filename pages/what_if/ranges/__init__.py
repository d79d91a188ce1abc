"""Trying a range of one input: the plan is optimised afresh for each value."""
