"""Errors that the user can mend. Front ends print them as a message, without a traceback."""


class EscgError(Exception):
    """Base class. The message names the cause and, where there is one, the remedy."""


class InputError(EscgError, ValueError):
    """A model, study file or network file is not valid."""


class StoreError(EscgError):
    """A file of results cannot be read or written."""
