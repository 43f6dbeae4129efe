"""Parts that several pages draw: the viewer, controls, uploads, progress and downloads."""
