"""The contract between Beachmark and its clients."""
