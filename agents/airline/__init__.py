"""The airline agent, and everything that only it knows."""
