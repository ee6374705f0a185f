"""Time each plot of a million rows, from the fit to a PNG, and give the size of its PDF."""

import inspect
import io
import time

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import pyplot

import gamstats

CALLS = """
plot(linear) plot(counts) plot(additive,residuals=True) response_plot(linear) response_plot(binary)
od_plot(counts) ee_plot(counts,additive) residual_plot(counts,'quantile')
weighted_response_plot(counts) qq_plot(counts) rootogram(counts) check_plot(additive)
influencePlot(linear) termplot(linear,se=True,partial_resid=True) crPlots(linear) avPlots(linear)
pairs(linear) effect_plot(counts,'x','g') vis_gam(additive,too_far=0.1) coef_plot(counts)
"""


def fits(n):
    rng = np.random.default_rng(1)
    x, z, w = rng.normal(size=n), rng.random(n), rng.gamma(3, size=n)
    data = pd.DataFrame({"x": x, "z": z, "w": w, "g": pd.Categorical(rng.integers(5, size=n))})
    data["y"] = x + np.sin(6 * z) + rng.standard_t(6, n)
    data["count"] = rng.poisson(np.exp(1 + 0.4 * x + 0.5 * np.sin(6 * z)))
    smooths = "count ~ s(x, bs='cr') + s(z, bs='cr') + ti(z, w, k=4)"
    return {
        "linear": gamstats.lm("y ~ x + z + w + g", data),
        "counts": gamstats.glm("count ~ x + z + g", data, "poisson"),
        "binary": gamstats.glm("y > 0 ~ x + g", data, "binomial"),
        "additive": gamstats.bam(smooths, data, "poisson"),
    }


def saved_size(figure, kind):
    figure.savefig(file := io.BytesIO(), format=kind)
    return len(file.getvalue())


if __name__ == "__main__":
    matplotlib.use("Agg")
    names = dict(inspect.getmembers(gamstats)) | fits(1_000_000)
    for call in CALLS.split():
        began = time.process_time()
        figure = eval(call, names).figure
        saved_size(figure, "png")
        seconds = time.process_time() - began
        print(f"{call:45}{seconds:5.2f} s of CPU{saved_size(figure, 'pdf') / 1000:6.0f} kB")
        pyplot.close(figure)
