"""The best place for one site of the leader."""
