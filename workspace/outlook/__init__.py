"""Projecting the WACC at a coming date from a workspace, and storing nothing.

Within workspace, it imports store, results, calculators, determinations and whatif.
"""
