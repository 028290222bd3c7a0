"""The parts of an output folder that have a format of their own."""
