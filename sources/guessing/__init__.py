"""For a table in no declared layout: describe it once, score it against every kind, and propose declarations.

It imports only model and other sources.
"""
