"""What keeps a shared server healthy: jobs, caches, memory and updates."""
