"""Sections that several pages share. A section returns blocks, and knows nothing of Streamlit."""
