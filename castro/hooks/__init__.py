"""A problem's own methods, as packages."""
