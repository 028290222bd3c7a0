"""Settings: YAML files, presets and overrides, composed by Hydra, which is used nowhere else."""
