"""From rows of text to a table: its header, its numbers and the roles of its columns."""
