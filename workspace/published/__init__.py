"""The published folder: a page and files of figures, for readers who never run regwacc. Start at `rewriting.py`.

Within workspace, it imports only store, results and view_files.
"""
