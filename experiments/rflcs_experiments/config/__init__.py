"""From YAML to resolved experiments."""
