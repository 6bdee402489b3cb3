"""Compile every variant of the searches at once, so that parallel test workers do not each compile them."""

from concurrent.futures import ProcessPoolExecutor

from evrp_cli.model.rule_families import Variant
from evrp_cli.search.proof import compile_prover, is_prover_compiled
from evrp_cli.search.run import compile_kernels, is_compiled

# The slowest first.
VARIANTS = [("memetic", Variant(True, rounds, breaks=True)) for rounds in (True, False)]
VARIANTS += [("memetic", Variant(day, rounds)) for day in (True, False) for rounds in (True, False)]
VARIANTS += [("memetic", Variant(placing=False)), ("paper-ga",)]


def compile_variant(algorithm, variant=None):
    compile_kernels(algorithm, variant or Variant())
    if variant:
        compile_kernels(algorithm, variant._replace(spanning=True))


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(compile_variant, *variant) for variant in VARIANTS if not is_compiled(*variant)]
        for job in jobs + ([] if is_prover_compiled() else [pool.submit(compile_prover)]):
            job.result()
