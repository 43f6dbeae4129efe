"""What pages and reports both show: text, charts, scores, pictures and maps."""
