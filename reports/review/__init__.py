"""The beta review: the samples side by side, the funnel through their screens, each firm, and two charts.

It imports model, transforms and other reports.
"""
