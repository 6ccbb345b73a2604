"""Loops over numbers: small integers, floats, masked 32-bit hashing and big integers."""

import pyperf


def count_primes(limit):
    is_prime = [True] * limit
    found = 0
    for n in range(2, limit):
        if is_prime[n]:
            found += 1
            for multiple in range(n * n, limit, n):
                is_prime[multiple] = False
    return found


def mandelbrot(size):
    inside = 0
    for row in range(size):
        for column in range(size):
            real, imaginary = 3.0 * column / size - 2.0, 2.0 * row / size - 1.0
            x = y = 0.0
            for _ in range(60):
                x, y = x * x - y * y + real, 2.0 * x * y + imaginary
                if x * x + y * y > 4.0:
                    break
            else:
                inside += 1
    return inside


def multiply_matrices(size):
    matrix = [[(row * column % 7) / 4 for column in range(size)] for row in range(size)]
    product = [[0.0] * size for _ in range(size)]
    for i in range(size):
        for j in range(size):
            for k in range(size):
                product[i][j] += matrix[i][k] * matrix[k][j]
    return int(sum(map(sum, product)))


def fnv_hash(data):
    state = 0x811C9DC5
    for byte in data:
        state = ((state ^ byte) * 0x01000193) & 0xFFFFFFFF
    return state


def big_integers(count):
    product = 1
    for n in range(1, count):
        product *= n
    return pow(3, product % 10**600, 2**1279 - 1) % 1_000_003


runner = pyperf.Runner()
runner.bench_func("sieve", count_primes, 600_000)
runner.bench_func("mandelbrot", mandelbrot, 150)
runner.bench_func("matrices", multiply_matrices, 80)
runner.bench_func("hash32", fnv_hash, bytes(range(256)) * 1500)
runner.bench_func("big_integers", big_integers, 9000)
