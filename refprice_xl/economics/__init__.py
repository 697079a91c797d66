"""What a given network costs, by the plain definitions. No solver is involved."""
