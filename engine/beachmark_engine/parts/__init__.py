"""From a cracked part as a request describes it to models that can be grown. Every kind with a crack uses it."""
