"""Seeded simulations that measure the product against known truths. docs/benchmarks.md reports them."""
