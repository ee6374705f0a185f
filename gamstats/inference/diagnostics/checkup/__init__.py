"""`diagnose` and its checks. A check gives its findings, or None if it does not apply."""
