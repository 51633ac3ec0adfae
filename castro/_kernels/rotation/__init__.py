"""The forces of a rotating frame."""
