"""The state of the gas, which every package acts on: its fields, boundaries, floors and totals."""
