"""Inputs, messages, callbacks and timers."""
