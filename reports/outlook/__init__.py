"""The outlook as its readers see it: in the terminal, on a page for a board, and as a grid in a workbook.

It imports model, transforms and other reports.
"""
