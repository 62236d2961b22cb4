"""Second opinions: each figure beside an estimate that does not share its inputs. `listed.py` names them all.

It imports only model and other transforms.
"""
