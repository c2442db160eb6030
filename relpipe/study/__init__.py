"""The study file: strict YAML in, frozen models out."""
