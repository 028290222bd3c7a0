"""Points, networks and tables as read from files, before any problem interprets them."""
