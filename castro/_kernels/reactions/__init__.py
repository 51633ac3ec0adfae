"""The burner."""
