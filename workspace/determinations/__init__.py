"""Freezing figures, and checking, comparing and reporting them.

Within workspace, it imports store, results, publishing, querying, inputs and runs.
"""
