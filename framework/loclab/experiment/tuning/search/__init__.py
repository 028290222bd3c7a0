"""Which settings to try and which to run again. It knows losses and spaces, and no solver."""
