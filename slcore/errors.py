"""The errors and the warning that slcore gives."""


class SlcoreError(Exception):
    """Base class of every error that slcore raises."""


class InputError(SlcoreError, ValueError):
    """An argument is invalid, or asks for an eigenvalue that does not exist."""


class LimitError(SlcoreError, ValueError):
    """The request lies past one of the solver's stated limits."""


class AccuracyWarning(UserWarning):
    """An error estimate exceeds the tolerance."""
