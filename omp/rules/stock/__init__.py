"""The documents' rules for one stock: `constant`, `slope`, `target` and `share`, and the `indices` that they read.

They call the equations in `hake` and `omp18`. Catches are in any one unit.
"""
