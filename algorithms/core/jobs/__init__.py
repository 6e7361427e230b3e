"""What can be asked for? Each function of the public API that does work."""
