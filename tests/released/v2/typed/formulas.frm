Cubic { ; the third power
  z = pixel:
  z = z*sqr(z) + pixel + p1
  |z| <= 4
}
