"""The leader's branch and bound."""
