"""Prediction for one row, as a service that holds a fit would ask for it."""

from benchmarks.workload import Python, R, Workload, four_smooths
from benchmarks.workloads.gam import gaussian_data

FORMULA = four_smooths("cr", 10)


def predictor():
    """The first call fits the model too, which the median of the times ignores."""
    held = []

    def predict(gamstats, frame):
        if not held:
            held.extend([gamstats.gam(FORMULA, frame), frame.iloc[:1]])
        fit, row = held
        return fit.predict(row)

    # Answers are compared as a share of their range, so a zero gives the one value a range.
    return Python("gamstats", predict, lambda predicted, _: [0, *predicted])


WORKLOADS = [
    Workload(
        "predict-row",
        "Prediction for one row from a Gaussian gam with 4 cubic smooths",
        gaussian_data,
        {
            "gamstats": predictor(),
            "mgcv": R(
                "m <- predict(fit, row)",
                "c(0, m)",
                f"library(mgcv); fit <- gam({FORMULA}, data = d); row <- d[1, ]",
            ),
        },
        most_seconds=0.001,
    )
]
