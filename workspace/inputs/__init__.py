"""Getting files in: loading, downloading and reloading.

Within workspace, it imports store, results and publishing.
"""
