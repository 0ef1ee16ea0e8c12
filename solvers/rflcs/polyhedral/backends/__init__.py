"""The MIP solvers. `glpk`, `scip` and `cplex` each have `optimize(model, search, stats)`."""
