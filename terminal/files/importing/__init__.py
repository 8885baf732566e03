"""Internal. Trades and members from files as people save them: file, then table, then plan, then report."""
