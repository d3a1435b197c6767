"""The markets with quoted prices, `sales` and `trading`."""
