"""Compile every variant of the searches at once, so that parallel test workers do not each compile them."""

from concurrent.futures import ProcessPoolExecutor

from evrp_cli.search.run import compile_kernels, is_compiled

# The slowest first.
VARIANTS = [("memetic", day, rounds) for day in (True, False) for rounds in (True, False)] + [("paper-ga",)]

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for job in [
            pool.submit(compile_kernels, *variant) for variant in VARIANTS if not is_compiled(*variant)
        ]:
            job.result()
