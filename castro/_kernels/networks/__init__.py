"""The rates of reaction networks."""
