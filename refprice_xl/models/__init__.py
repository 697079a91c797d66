"""The Pyomo models: the tiers, the rules, and each model's cost."""
