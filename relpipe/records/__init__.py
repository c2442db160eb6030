"""What stages hand to each other and to the report: frozen, typed and without numpy."""
