"""What leaves the dashboard: reports, code and archives."""
