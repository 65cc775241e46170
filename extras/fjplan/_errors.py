"""The errors about a file that cannot be opened. Each is also the built-in error of its kind."""

from fjlib import InputError


class MissingFileError(InputError, FileNotFoundError):
    pass


class FolderError(InputError, IsADirectoryError):
    pass


class NoFolderError(InputError, NotADirectoryError):
    pass


class LockedFileError(InputError, PermissionError):
    pass
