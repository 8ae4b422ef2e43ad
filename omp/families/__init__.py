"""The shipped fisheries, each declared as one `Family` that gathers its model, statistics and particular needs."""
