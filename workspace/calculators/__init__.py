"""Calculations that need no workspace, though some can draw on one.

Within workspace, it imports store and inputs.
"""
