"""Equations of state. Users' compiled models build on the names here and in __init__.pxd."""

from .model import Model

__all__ = ["Model"]
