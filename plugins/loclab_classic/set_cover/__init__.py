"""The fewest or the cheapest sites that reach the clients."""
