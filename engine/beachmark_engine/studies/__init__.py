"""What runs another request many times."""
