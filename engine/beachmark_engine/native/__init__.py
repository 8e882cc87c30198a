"""What compiled code is written with: the compiler's settings, vector mathematics, and plug-ins."""
