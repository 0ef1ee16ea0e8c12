"""The integer programs of chapters 3 and 5."""
