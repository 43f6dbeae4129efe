"""What the pages share: controls, state, viewer, charts and export."""
