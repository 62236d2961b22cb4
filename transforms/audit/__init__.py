"""What became of each input, what each input and each doubt is worth, and which rows each figure rests on.

All of it is read from a calculation's workings. It imports only model and other transforms.
"""
