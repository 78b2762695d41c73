"""Each module lists some of the addresses of a system, as `routes(rig, records)` in test_access does."""
