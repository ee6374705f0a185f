from gamstats.arrays import FloatArray

def aim(
    eta: FloatArray,
    z: FloatArray,
    dual: FloatArray,
    rho: FloatArray,
    relaxation: float,
    lowest: float,
    highest: float,
) -> FloatArray: ...
def ascend(
    eta: FloatArray, z: FloatArray, target: FloatArray, rho: FloatArray, curvature: FloatArray
) -> tuple[FloatArray, tuple[float, ...]]: ...
