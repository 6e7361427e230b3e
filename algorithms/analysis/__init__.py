"""The toolbox's group Analysis."""
