# The Mandelbrot set
SHADES = " .:-=+*%#"


def shade(c):
    z = 0
    for step in range(200):
        z = z * z + c
        if abs(z) > 2:
            return SHADES[min(step // 2, len(SHADES) - 1)]
    return "@"


for row in range(-11, 12):
    print("".join(shade(complex(column / 22, row / 10)) for column in range(-46, 16)))
