"""The one table of renamed names: each as it was released, and the name that now stands for it.

An entry also serves any earlier path to the same name, if `moved.py` leads that path to either of the entry's modules.
Where the arguments or the behaviour changed too, the entry points to an adapter in `compat`.
"""

RENAMED: dict[str, str] = {}
