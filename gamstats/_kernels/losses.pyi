from gamstats.arrays import FloatArray

def residual_squares(score: FloatArray, weights: FloatArray) -> tuple[float, float, float]: ...

class Loss:
    def __init__(
        self,
        variance: str,
        parameter: float,
        link: str,
        power: float,
        lowest: float,
        highest: float,
    ) -> None: ...
    def working(
        self, y: FloatArray, weights: FloatArray, eta: FloatArray, observed: bool
    ) -> tuple[float, FloatArray, FloatArray]: ...
    def prox(
        self,
        y: FloatArray,
        weights: FloatArray,
        target: FloatArray,
        rho: FloatArray,
        start: FloatArray,
        slack: FloatArray,
    ) -> tuple[FloatArray, FloatArray]: ...
