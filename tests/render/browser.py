"""A real headless Chromium, on a page and a profile of the test's own."""

import os
import shutil
import subprocess
import tempfile

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-pdf-header-footer",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]


def print_page(page, paper):
    """Print an HTML file on this size of paper, and return the PDF's path."""
    sized, pdf = page.with_name(f"{paper}.html"), page.with_name(f"{paper}.pdf")
    # The command line has no flag for the paper, so the choice is made as a print dialog would.
    sized.write_bytes(page.read_bytes().replace(b"@page {", f"@page {{ size: {paper};".encode(), 1))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [CHROMIUM, *_FLAGS, f"--user-data-dir={profile}", f"--print-to-pdf={pdf}", sized.as_uri()]
        environment = os.environ | {"HOME": profile, "XDG_CACHE_HOME": profile}
        subprocess.run(command, check=True, capture_output=True, timeout=180, env=environment)
    return pdf
