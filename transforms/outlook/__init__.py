"""The WACC at a coming date if markets stay as they are: the usual *reduce*, on workings that are filled forward.

It imports only model and other transforms.
"""
