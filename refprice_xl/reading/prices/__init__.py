"""The price files that hospitals and insurers publish. docs/prices.md has the rules and the limits."""
