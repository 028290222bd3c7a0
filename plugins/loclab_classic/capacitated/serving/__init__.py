"""The assignment of the clients to given sites."""
