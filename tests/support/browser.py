import os

from .commands import in_new_process, program


def chromium(folder, *arguments):
    """Run headless Chromium with its profile in that folder, and with no way to the network."""
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking".split()
    flags += ["--disable-component-update", "--disable-sync"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={folder / 'profile'}", "--enable-logging=stderr"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
    return in_new_process(program("chromium", "chromium-browser", "google-chrome"), *flags, *arguments)
