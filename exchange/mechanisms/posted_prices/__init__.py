"""The market at posted prices: the prices, their adjustment, and the closing of wishes into trades."""
