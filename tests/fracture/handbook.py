"""Newman and Raju's equations for any point of the front, in plain Python and in the report's own form."""

from math import cos, pi, sin, sqrt

from scipy.integrate import solve_ivp

TIPS = (pi / 2, 0.0)


def ellipse(a, c, phi):
    """f_φ/√Q."""
    if a <= c:
        return ((a / c * cos(phi)) ** 2 + sin(phi) ** 2) ** 0.25 / sqrt(1 + 1.464 * (a / c) ** 1.65)
    return ((c / a * sin(phi)) ** 2 + cos(phi) ** 2) ** 0.25 / sqrt(1 + 1.464 * (c / a) ** 1.65)


def surface(a, c, t, width, phi):
    if a <= c:
        m = 1.13 - 0.09 * a / c, -0.54 + 0.89 / (0.2 + a / c), 0.5 - 1 / (0.65 + a / c) + 14 * (1 - a / c) ** 24
        g = 1 + (0.1 + 0.35 * (a / t) ** 2) * (1 - sin(phi)) ** 2
    else:
        m = sqrt(c / a) * (1 + 0.04 * c / a), 0.2 * (c / a) ** 4, -0.11 * (c / a) ** 4
        g = 1 + (0.1 + 0.35 * c / a * (a / t) ** 2) * (1 - sin(phi)) ** 2
    front = m[0] + m[1] * (a / t) ** 2 + m[2] * (a / t) ** 4
    return front * g * ellipse(a, c, phi) / sqrt(cos(pi * c / width * sqrt(a / t)))


def bending(a, c, t, phi, first_of_g2=0.55):
    d, r = a / t, min(a / c, c / a)
    if a <= c:
        h1 = 1 - 0.34 * d - 0.11 * r * d
        h2 = 1 + (-1.22 - 0.12 * r) * d + (first_of_g2 - 1.05 * r**0.75 + 0.47 * r**1.5) * d**2
    else:
        h1 = 1 - (0.04 + 0.41 * r) * d + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * d**2
        h2 = 1 + (-2.11 + 0.77 * r) * d + (first_of_g2 - 0.72 * r**0.75 + 0.14 * r**1.5) * d**2
    return h1 + (h2 - h1) * sin(phi) ** (0.2 + r + 0.6 * d)


def corner(a, c, t, width, phi):
    if a <= c:
        m = 1.08 - 0.03 * a / c, -0.44 + 1.06 / (0.3 + a / c), -0.5 + 0.25 * a / c + 14.8 * (1 - a / c) ** 15
    else:
        m = sqrt(c / a) * (1.08 - 0.03 * c / a), 0.375 * (c / a) ** 2, -0.25 * (c / a) ** 2
    g1 = 1 + (0.08 + 0.4 * (min(a, c) / t) ** 2) * (1 - sin(phi)) ** 3
    g2 = 1 + (0.08 + 0.15 * (min(a, c) / t) ** 2) * (1 - cos(phi)) ** 3
    x = c / width * sqrt(a / t)
    finite_width = 1 - 0.2 * x + 9.4 * x**2 - 19.4 * x**3 + 27.1 * x**4
    return (m[0] + m[1] * (a / t) ** 2 + m[2] * (a / t) ** 4) * g1 * g2 * finite_width * ellipse(a, c, phi)


def corner_at_hole(a, c, t, width, r, n, phi):
    x, b = 1 / (1 + c / r * cos(0.85 * phi)), width / 2
    g2 = (1 + 0.358 * x + 1.425 * x**2 - 1.578 * x**3 + 2.156 * x**4) / (1 + 0.13 * x**2)
    g3 = (1 + 0.04 * a / c if a <= c else 1.13 - 0.09 * c / a) * (1 + 0.1 * (1 - cos(phi)) ** 2)
    g3 *= 0.85 + 0.15 * (a / t) ** 0.25
    g4 = 1 - 0.7 * (1 - a / t) * (a / c - 0.2) * (1 - a / c) if a <= c else 1
    cosines = cos(pi * r / (2 * b)) * cos(pi * (2 * r + n * c) / (4 * (b - c) + 2 * n * c) * sqrt(a / t))
    single = sqrt((4 / pi + a * c / (2 * t * r)) / (4 / pi + a * c / (t * r))) if n == 1 else 1
    return surface(a, c, t, float("inf"), phi) * g2 * g3 * g4 * single / sqrt(cosines)


def embedded(a, c, h, width, phi):
    m = 1 if a <= c else sqrt(c / a), 0.05 / (0.11 + (a / c) ** 1.5), 0.29 / (0.23 + (a / c) ** 1.5)
    g = 1 - (a / h) ** 4 * sqrt(2.6 - 2 * a / h) / (1 + 4 * a / c) * abs(cos(phi))
    front = m[0] + m[1] * (a / h) ** 2 + m[2] * (a / h) ** 4
    return front * g * ellipse(a, c, phi) / sqrt(cos(pi * c / width * sqrt(a / h)))


def paris_rate(factor, size):
    """Of the tests' usual law and load."""
    return 1e-11 * (100 * factor * sqrt(pi * size)) ** 3


def grow(factor, a, c, final_depth, surface_rate=1.0):
    """The cycles and the length c at that depth, for `factor(a, c, phi)`."""

    def slopes(a, y):
        deepest, ends = (paris_rate(factor(a, y[1], phi), a) for phi in TIPS)
        return 1 / deepest, surface_rate * ends / deepest

    return solve_ivp(slopes, (a, final_depth), [0, c], rtol=1e-10, atol=1e-14).y[:, -1]
