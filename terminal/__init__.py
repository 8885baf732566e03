"""wheel-terminal. Programs may rely on `terminal.api`; every other module is internal."""
