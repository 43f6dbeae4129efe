"""The dashboard: each page's parts, and what the pages share."""
