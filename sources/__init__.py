"""Downloads, and a reader for each file layout: bytes in, tidy frames out."""
