"""The stencil of thermal conduction."""
