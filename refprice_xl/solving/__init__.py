"""From a Pyomo model to a proved network, through GLPK."""
