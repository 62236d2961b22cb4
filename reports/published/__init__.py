"""The page of the published folder: the latest figures of a whole workspace, with no market data.

It imports model and other reports.
"""
