"""Estimating and storing results, with the log, the schedule and the status of those runs.

Within workspace, it imports store, results, publishing and inputs.
"""
