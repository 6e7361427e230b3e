"""What does the vendor say? A module for each, with its naming conventions."""
