"""Opening, sliding and tearing at once: equivalent stress intensities and kink angles (Shantz 3.4 and 5.2).

All of it holds for small-scale yielding and crack faces that do not rub.
"""
