"""The cost of debt. Each way to estimate it is a module here, and a line in transforms/debt_methods.py.

It imports only model and other transforms.
"""
