"""Completes a schedule into a scenario: visits, stands, transfers and costs."""
