"""The rotating frame, and stars that rotate in equilibrium."""
