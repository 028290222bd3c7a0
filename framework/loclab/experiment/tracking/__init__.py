"""The mirror of an output folder in MLflow."""
