"""The follower's reply: maximum coverage over the cells of the clients' discs."""
