"""How large a file may be, and the error for any file that cannot be used."""

MAX_PIXELS = 64_000_000
MAX_BYTES = 100 * 1024 * 1024


class ImageFileError(ValueError):
    """A file cannot be read or written. The message names the cause."""


class NoRoomError(ImageFileError, MemoryError):
    """There is not enough memory. Freeing some and trying again may help."""


def unsupported(what: str) -> ImageFileError:
    return ImageFileError(f"{what} is not supported. Save the picture as TIFF or PNG in another program.")


def check_dimensions(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise ImageFileError(
            f"The picture has {width}×{height} pixels ({width * height / 1e6:.1f} megapixels); "
            f"the limit is {MAX_PIXELS // 10**6} megapixels."
        )
    if width * height == 0:
        raise ImageFileError(f"The picture has no pixels: its size is {width}×{height}.")


def check_file_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ImageFileError(f"The file has {size / 2**20:.1f} MB; the limit is {MAX_BYTES // 2**20} MB.")
    if size == 0:
        raise ImageFileError("The file is empty.")
