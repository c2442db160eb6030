"""The report's charts, one module for each chapter and each part of an item's pages."""
