"""A file's bytes, unpacked."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from fjlib.errors import InputTypeError, InputValueError
from fjlib.limits import memory_for

from ..._errors import FolderError, LockedFileError, MissingFileError, NoFolderError

PASS_A_FRAME = "load it with another library and pass the DataFrame"
LESS_OF_IT = f"keep a shorter period or fewer columns, or {PASS_A_FRAME}"

_LARGEST_FILE = 5 * 10**8  # bytes, unpacked
_BYTES_PER_CELL = 24  # a pointer in each of three copies of the table
_MOST_LAYERS = 3  # of packing; a tar.gz has two
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_COMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(?:1AY&SY|\x17)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# For each way in which a path fails to open: our error, which is still that one, and the fix.
_UNOPENED: dict[type[OSError], tuple[type[OSError], str]] = {
    FileNotFoundError: (MissingFileError, "check the spelling and the folder of this path"),
    NotADirectoryError: (NoFolderError, "check the folders of this path"),
    IsADirectoryError: (FolderError, "name one file within this folder"),
    PermissionError: (LockedFileError, "get the right to read this file"),
}


def read_bytes(source: Any) -> tuple[str, bytes]:
    """What to call the file, and its contents."""
    if hasattr(source, "read"):
        origin, data = "the file", _read_within_limit(source, "the file")
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        origin, data = path.name, _read_path(path)
    else:
        raise InputTypeError(f"give a file's path or a DataFrame, not {type(source).__name__}")
    try:
        for _ in range(_MOST_LAYERS):
            if not (packed := _packed_file(data, origin)):
                break
            data = _read_within_limit(packed, origin)
    except (
        *(OSError, EOFError, RuntimeError),  # the last is for a password, or a rare method
        *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
    ) as error:
        raise InputValueError(
            f"{origin} cannot be unpacked ({error}); unpack it yourself"
        ) from None
    return origin, data


def _read_path(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, path.name)
        return path.read_bytes()
    except tuple(_UNOPENED) as error:
        kind, sentence = _UNOPENED[type(error)]
        raise kind(error.errno, f"{error.strerror}; {sentence}", error.filename) from None


def check_size(size: int, origin: str) -> None:
    if size > _LARGEST_FILE:
        raise InputValueError(
            f"{origin} holds more than the limit of 500 MB, unpacked; {LESS_OF_IT}"
        )


def memory_for_cells(rows: int, columns: int, origin: str) -> AbstractContextManager[None]:
    """Refuse a table that would not fit in memory. Empty cells can make a small file huge."""
    what = f"{origin}, as {rows:,} rows of {columns:,} columns,"
    return memory_for(_BYTES_PER_CELL * rows * columns, what, LESS_OF_IT)


def _read_within_limit(file: Any, origin: str) -> bytes:
    """A little at a time, so that a small file cannot unpack to fill the memory."""
    data = io.BytesIO()
    while chunk := file.read(2**20):
        data.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(data.tell(), origin)
    return data.getvalue()


def _packed_file(data: bytes, origin: str) -> Any:
    """The one file within, opened; None if the data are not packed. Nothing is written to disk."""
    file = io.BytesIO(data)
    for pattern, open_compressed in _COMPRESSORS.items():
        if re.match(pattern, data):
            return open_compressed(file)
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        tar = tarfile.TarFile(fileobj=file)
        return tar.extractfile(_only([one.name for one in tar if one.isfile()], origin))
    if data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(file):
        archive = zipfile.ZipFile(file)
        if not _WORKBOOK_PARTS & set(archive.namelist()):
            return _zipped(archive, _only(archive.namelist(), origin), origin)
    return None


def _zipped(archive: zipfile.ZipFile, name: str, origin: str) -> Any:
    member = archive.getinfo(name)
    check_size(member.file_size, origin)
    # With any other method, zipfile unpacks a block whole, however large it turns out to be.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError("its method of compression is not the usual one")
    return archive.open(member)


def _only(names: list[str], origin: str) -> str:
    files = [name for name in names if not re.search(r"/$|(?:^|/)(?:\._|\.DS_Store)", name)]
    if len(files) != 1:
        raise InputValueError(
            f"{origin} holds {len(files):,} files, {files[:10]}; unpack it and pass one of them"
        )
    return files[0]
