"""The results that are stored: which run a command means, whether it is up to date, and the workspace's findings.

Within workspace, it imports only store.
"""
