"""Flying a plan, event by event."""
