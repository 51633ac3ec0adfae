"""The physics of a collapsing iron core, up to a few milliseconds past its bounce."""
