"""The bridge to GLPK. It knows linear programs, and nothing of providers."""
