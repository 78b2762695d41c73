"""Brings a spreadsheet into the record."""
