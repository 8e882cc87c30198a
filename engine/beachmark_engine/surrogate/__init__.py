"""Gaussian processes of stress intensity over a crack's size and shape (Shantz 3.5, 4.2 and 4.3).

K is linear in the loads, so each mode at each tip is a sum over the channels of load · Y(size, shape) · √(πa), and
each Y is a process of its own. A point is the logarithm of the size and, if the crack has one, of the aspect ratio.
"""
