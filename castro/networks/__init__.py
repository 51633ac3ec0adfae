"""Species and reaction networks."""
