"""What computes the blocks of a plan, and keeps count of their pixels."""
