"""A whole system as one file, which loads into another installation."""
