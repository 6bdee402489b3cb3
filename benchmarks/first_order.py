"""The error of `first_order` on functions whose indices are known, beside SALib's if that is installed.

    python benchmarks/first_order.py [--futures 256] [--samples 200]

Each figure is that of the function's worst key, over so many seeds of the Sobol' sequence.
"""

import argparse
from importlib.util import find_spec

import numpy as np

from evrp_cli.formats.settings.uncertain import Distribution
from evrp_cli.study.uncertainty.sampling import draw
from evrp_cli.study.uncertainty.sensitivity import first_order

G_WEIGHTS = np.array([0, 1, 4.5, 9, 99])
G_PARTS = 1 / 3 / (1 + G_WEIGHTS) ** 2
STEP_PARTS = np.array([0.3 * 0.7, 4 / 12, 0, 0, 0])


def ishigami(x: np.ndarray) -> np.ndarray:
    a, b, c = (2 * np.pi * x - np.pi).T
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


# Of uniform values from 0 to 1, each with its true indices.
FUNCTIONS = {
    "linear": (lambda x: x @ [4, 2, 1, 1, 0], np.array([16, 4, 1, 1, 0]) / 22),
    "step": (lambda x: (x[:, 0] < 0.3) + 2 * x[:, 1], STEP_PARTS / STEP_PARTS.sum()),
    "product": (lambda x: x[:, 0] * x[:, 1], np.array([3, 3, 0, 0, 0]) / 7),
    "Ishigami": (ishigami, np.array([0.3139, 0.4424, 0])),
    "Sobol's g": (
        lambda x: np.prod((abs(4 * x - 2) + G_WEIGHTS) / (1 + G_WEIGHTS), axis=1),
        G_PARTS / (np.prod(1 + G_PARTS) - 1),
    ),
}


def rbd_fast(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    from SALib.analyze.rbd_fast import analyze

    found = analyze(
        {"num_vars": x.shape[1], "names": list(range(x.shape[1]))}, x, y, num_resamples=30, seed=1
    )
    value, error = np.array(found["S1"]), np.array(found["S1_conf"])
    return np.column_stack([value, value - error, value + error])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--futures", type=int, default=256)
    parser.add_argument("--samples", type=int, default=200)
    options = parser.parse_args()
    estimators = {"evrp": first_order} | ({"SALib RBD-FAST": rbd_fast} if find_spec("SALib") else {})
    for name, (function, truth) in FUNCTIONS.items():
        keys = {str(number): Distribution(uniform=[0, 1]) for number in range(len(truth))}
        samples = [draw(keys, {}, options.futures, seed).draws for seed in range(options.samples)]
        for label, estimator in estimators.items():
            value, low, high = np.array([estimator(x, function(x)) for x in samples]).transpose(2, 0, 1)
            bias, error = (
                max((value - truth).mean(axis=0), key=abs),
                ((value - truth) ** 2).mean(axis=0) ** 0.5,
            )
            covered = ((low <= truth + 1e-9) & (truth <= high + 1e-9)).mean(axis=0).min()
            print(
                f"{name:10} {label:15} bias {bias:+.3f}, RMS error {error.max():.3f}, covered {covered:.0%}"
            )


if __name__ == "__main__":
    main()
