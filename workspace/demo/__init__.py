"""A simulated market, and the workspace that is built from it.

Within workspace, it imports store, creating, runs, determinations, reviewing, whatif and outlook.
"""
