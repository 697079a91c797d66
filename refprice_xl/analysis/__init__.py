"""The questions after the first solve: which price, why this provider, how sure."""
