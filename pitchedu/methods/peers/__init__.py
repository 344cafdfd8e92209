"""Thin adapters for other people's trackers, which the course compares with.

Each gives a `Track` on the course's time axis, and imports its library only when it runs.
"""
