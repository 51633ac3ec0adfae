from ...arrays import Ints

def packed(boxes: Ints, alignment: int = 1) -> tuple[Ints, int]:
    """The table of boxes stored one after another, x fastest, and the length that they take."""

def within(table: Ints, rows: Ints, boxes: Ints) -> Ints:
    """The table of `boxes`, each of which lies in the region of `table` that `rows` gives."""

def boxes_of(table: Ints) -> Ints: ...
