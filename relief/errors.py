"""The errors that users see. Each text names the file or value, the cause, and what to do."""


class ReliefError(Exception):
    """Base of every error that the program raises on purpose."""


class InputError(ReliefError):
    """An image, table, folder or argument cannot be used."""


class SettingsError(ReliefError):
    """A recipe or life model is missing or invalid."""


class DataError(ReliefError):
    """The data were read, but cannot support the calculation."""


class OutputError(ReliefError):
    """A result could not be written."""
