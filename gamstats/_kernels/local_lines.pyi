from gamstats.arrays import FloatArray, IntArray

def local_lines(
    x: FloatArray,
    y: FloatArray,
    weights: FloatArray,
    targets: FloatArray,
    radii: FloatArray,
    starts: IntArray,
    stops: IntArray,
) -> FloatArray: ...
