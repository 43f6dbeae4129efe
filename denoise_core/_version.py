"""The only place that holds the version. The build and `denoise-lab --version` read this file."""

__version__ = "1.3.0"
