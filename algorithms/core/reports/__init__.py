"""What is shown of it? HTML pages and their figures."""
