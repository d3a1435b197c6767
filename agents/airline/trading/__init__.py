"""An airline's answers to the mechanisms: its indications, quotes, wishes and bids."""
