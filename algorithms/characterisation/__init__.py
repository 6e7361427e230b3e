"""The toolbox's group Sensor characterisation."""
