"""What the measurement scripts share."""
