"""Many files as one ZIP."""

import io
import zipfile
from collections.abc import Iterable

import denoise_files


def zip_files(folder: str, files: Iterable[tuple[str, bytes]]) -> bytes:
    """In one folder that cannot lead out of the archive. Pictures are compressed already."""
    file, folder = io.BytesIO(), denoise_files.safe_name(folder)
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in files:
            archive.writestr(f"{folder}/{name}", data)
    return file.getvalue()
