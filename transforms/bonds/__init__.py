"""From quoted yields to those that are fit to use, and to the risk-free rate.

It imports only model and other transforms.
"""
