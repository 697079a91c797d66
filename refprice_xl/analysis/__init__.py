"""Questions and their answers: the single solve, scenarios, and then which price, why this provider, how sure."""
