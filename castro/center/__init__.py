"""A centre that follows the densest gas."""
