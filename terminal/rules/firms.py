"""When two names are those of one firm."""


def firm_key(name: str) -> str:
    """Names that differ only in case or spacing have the same key."""
    return "".join(name.casefold().split())
