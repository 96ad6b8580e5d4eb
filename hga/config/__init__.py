"""Settings: their schema, their YAML form, and errors that point at a line."""
