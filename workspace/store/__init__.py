"""What a workspace keeps on disk, and the one safe way to change it. Start at `drafts.py`.

It imports nothing else in workspace.
"""
