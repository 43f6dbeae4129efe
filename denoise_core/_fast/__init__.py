"""Compiled kernels, named for what they compute. Nothing here is needed to understand a filter."""

try:
    import numba  # noqa: F401
except (ImportError, OSError) as error:
    if "dll" not in str(error).lower():
        raise
    # Windows does not say which file is missing. This is the only one that numba's wheels do not bring.
    raise ImportError(
        "numba could not load. On Windows it needs MSVCP140.dll, which is part of the Microsoft Visual C++ "
        "Redistributable. Install that from https://aka.ms/vs/17/release/vc_redist.x64.exe, and try again."
    ) from None
