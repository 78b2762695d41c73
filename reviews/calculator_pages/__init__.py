"""Turns a calculator's declaration into its form, its page, its route and its reference."""
