"""Scattering by spheres: Bohren and Huffman 1983, chapter 4."""

import numpy as np


def coefficients(size, index):
    """aₙ and bₙ for n from 1, of a sphere of size parameter 2πr/λ: equations 4.88 and 4.89."""
    count = terms_for(size)
    inside = index * size
    derivative = np.zeros(int(max(count, abs(inside))) + 16, complex)
    for n in range(len(derivative) - 1, 0, -1):
        derivative[n - 1] = n / inside - 1 / (derivative[n] + n / inside)
    wave = np.cos(size) + 1j * np.sin(size)  # Wine has no complex exponential
    hankel = [wave, -1j * wave]  # ξ₋₁ and ξ₀, whose real part is ψ
    for n in range(1, count + 1):
        hankel.append((2 * n - 1) / size * hankel[-1] - hankel[-2])
    xi, xi_before = np.array(hankel[2:]), np.array(hankel[1:-1])
    n, derivative = np.arange(1, count + 1), derivative[1 : count + 1]
    return [
        (factor * xi.real - xi_before.real) / (factor * xi - xi_before)
        for factor in (derivative / index + n / size, derivative * index + n / size)
    ]


def terms_for(size):
    return int(size + 4 * size ** (1 / 3) + 2)


def angular_functions(cosine, count):
    """πₙ and τₙ for n from 1: equation 4.47."""
    pi = np.zeros((count + 1, len(cosine)))
    pi[1] = 1
    for n in range(2, count + 1):
        pi[n] = ((2 * n - 1) * cosine * pi[n - 1] - n * pi[n - 2]) / (n - 1)
    n = np.arange(1, count + 1)[:, np.newaxis]
    return pi[1:], n * cosine * pi[1:] - (n + 1) * pi[:-1]


def ensemble(sizes, numbers, index, cosine):
    """Extinction and scattering, in units of λ²/2π, and the phase matrix's F11, F12 and F33."""
    count = terms_for(sizes.max())
    a, b = np.zeros((2, len(sizes), count), complex)
    for place, size in enumerate(sizes):
        a[place, : terms_for(size)], b[place, : terms_for(size)] = coefficients(size, index)
    n = np.arange(1, count + 1)
    extinction = numbers @ (a + b).real @ (2 * n + 1)  # equation 4.62
    scattering = numbers @ (abs(a) ** 2 + abs(b) ** 2) @ (2 * n + 1)  # equation 4.61
    pi, tau = angular_functions(cosine, count)
    a, b = (terms * (2 * n + 1) / (n * (n + 1)) for terms in (a, b))
    s1, s2 = a @ pi + b @ tau, a @ tau + b @ pi  # equation 4.74
    elements = abs(s2) ** 2 + abs(s1) ** 2, abs(s2) ** 2 - abs(s1) ** 2, 2 * (s2 * s1.conj()).real
    return extinction, scattering, [numbers @ element / scattering for element in elements]
