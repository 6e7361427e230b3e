"""STAC items, which describe a scene of any vendor in a catalogue."""
