"""From test data to the distributions and growth laws that a request takes."""
