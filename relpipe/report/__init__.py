"""Results in; charts, HTML, PDF and the workbook out. Nothing is computed here."""
