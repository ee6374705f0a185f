from gamstats.arrays import FloatArray

def add_gradient(
    x: FloatArray, y: FloatArray, w: FloatArray, beta: FloatArray, total: FloatArray
) -> None: ...
