"""A case for each refusal and warning, and what follows their remedies."""
