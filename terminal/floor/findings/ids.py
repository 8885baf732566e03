"""A finding's id names its kind and its subject, and so stays the same as dates and thresholds change."""


def part(name: str, value: object) -> str:
    return f"{name}={str(value).replace('%', '%25').replace('/', '%2F')}"


def finding_id(kind: str, subject: dict[str, object]) -> str:
    return "/".join([kind, *(part(name, value) for name, value in subject.items() if value is not None)])
