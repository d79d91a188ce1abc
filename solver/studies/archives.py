"""The files in a folder or a zip, read on demand and within the size limits."""

import io
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from solver.formats.files import InputFile, load_file, refusal
from solver.model import limits

Files = dict[PurePosixPath, Callable[[], bytes]]

_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def folder_files(folder: Path) -> Files:
    return {
        PurePosixPath(path.relative_to(folder).as_posix()): partial(_read_file, path)
        for path in folder.rglob("*")
        if path.is_file()
    }


def _read_file(path: Path) -> bytes:
    return load_file(path).data


def zip_files(file: InputFile) -> Files:
    """Nothing is unpacked to disk, so the paths in a zip can do no harm."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.data))
    except _DAMAGED:
        raise refusal(
            file.name,
            "this is not a zip file, or it is damaged. For loose files, give their folder",
        ) from None
    members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        cause = f"unpacked, it is over the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB"
        raise refusal(file.name, cause)
    return {
        PurePosixPath(member.filename.replace("\\", "/").lstrip("/")): partial(
            _unpack, archive, member, f"{file.name}/{member.filename}"
        )
        for member in members
    }


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> bytes:
    if member.file_size > limits.MAX_FILE_BYTES:
        raise refusal(name, f"the file is over the limit of {limits.MAX_FILE_BYTES >> 20} MB")
    # Python's other decompressors do not stop at the size that the zip declares.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal(name, "the file is compressed in an unusual way; unpack the zip first")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size)
    except RuntimeError:
        raise refusal(name, "the file is locked with a password; unpack the zip first") from None
    except _DAMAGED:
        raise refusal(name, "the file is damaged") from None
