"""How a check fails."""


class NonconformanceError(AssertionError):
    """A plugin breaks a promise of its interface."""


def require(holds: object, subject: str, fault: str) -> None:
    if not holds:
        raise NonconformanceError(f"{subject}: {fault}")
