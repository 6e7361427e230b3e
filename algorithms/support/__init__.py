"""What the algorithms share: their base, parameters, request and translation."""
