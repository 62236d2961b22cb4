"""The commands for a damaged workspace: `check` lists the faults, and `publish` and `rebuild` mend them.

Within workspace, it imports store, results and publishing.
"""
