from gamstats.arrays import FloatArray

def descend_on_gram(
    gram: FloatArray,
    descent: FloatArray,
    beta: FloatArray,
    terms: FloatArray,
    tolerance: float,
    most_sweeps: int,
) -> bool: ...
def descend_on_rows(
    columns: FloatArray,
    descent: FloatArray,
    moved: FloatArray,
    beta: FloatArray,
    curvatures: FloatArray,
    terms: FloatArray,
    tolerance: float,
    most_sweeps: int,
) -> bool: ...
