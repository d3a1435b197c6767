"""From an airline's slots to its best plan: on a turnaround model, or on a hotspot's table of costs."""
