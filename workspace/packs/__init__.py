"""Handing a determination over as one zip file, and checking one that someone else made.

Within workspace, it imports store and determinations.
"""
