"""The Godunov step: unsplit PPM for dU/dt = -div F (Almgren et al. 2010, equations 1 to 6 and section 5.2).

u - c     u     u + c       Each cell's parabolas are traced along these three waves to its faces (steps 2.2 and
   \\      |      /          2.3), and corrected by the fluxes across the other axes. A Riemann problem between
L   \\  L* | R*  /   R       the states L and R then gives the flux, from whichever state lies on the face (2.4).
_____\\____|____/_____
"""
