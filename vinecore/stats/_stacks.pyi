from vinecore._utils.types import Floats, Integers

def invert_blocks(
    matrix: Floats, blocks: Integers, inverses: Floats, log_determinants: Floats
) -> None: ...
def subtract_products(
    days: Integers,
    patterns: Integers,
    absent: Integers,
    matrices: Floats,
    vectors: Floats,
    result: Floats,
) -> None: ...
