"""Makes the tables of the atmosphere in `resources/tables`. Run `make tables`."""
