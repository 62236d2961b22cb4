"""Trying a change to the settings or inputs, and storing nothing.

Within workspace, it imports store, results, inputs and determinations.
"""
