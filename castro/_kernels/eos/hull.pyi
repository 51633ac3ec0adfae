from ...arrays import Floats, Ints

def supports(x: Floats, y: Floats) -> Ints:
    """For each point of each column of y, the rows of the corners on either side of it in that column's lower convex
    hull, indexed [side, row, column]. A point on the hull is both of its own."""
