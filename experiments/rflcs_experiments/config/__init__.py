"""From a config to experiments: read it, apply the profile, validate it, expand it."""
