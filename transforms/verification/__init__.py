"""Checking a determination: whether it follows from its workings, what differs today, and which correction says why.

It imports only model and other transforms.
"""
