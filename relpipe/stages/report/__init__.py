"""The stages that hand the results to the report: charts, html, pdf and workbook."""
