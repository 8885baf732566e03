"""Internal. A window's host in a process of its own, so that painting and orders never wait for each other."""
