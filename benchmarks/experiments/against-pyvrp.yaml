# memetic and PyVRP at equal time. Name a folder of benchmark files with --set instance=FOLDER, as an absolute path.
instance: benchmark-files
sweep:
  solver.algorithm: [pyvrp, memetic]
solver: {time_limit: 10, replications: 1}
