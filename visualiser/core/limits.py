"""The largest things that a scene may ask for."""

FILE_BYTES = 4 * 2**20
POSTER_SIDE = 30_000
PICTURE_SIDE = 16_384  # in a window or a film
PICTURE_PIXELS = 64 * 2**20
SAMPLES = 8
DURATION = 1e7  # seconds
FRAME_RATE = 1000
DIGITS = 20_000  # in a coordinate; radii run from 10^-DIGITS up
COORDINATE = 10**15
ITERATIONS = 16_000_000  # a count stays exact in float32
POINTS = 4_000_000_000  # a cell's hits fit 32 bits
MAPS = 255
PARTICLES = 5_000_000
SEEDS = 2_000_000
SYMBOLS = 20_000_000
PALETTE_COLOURS = 4096
EXPRESSION_LENGTH = 2000  # characters
EXPRESSION_PARTS = 400  # numbers, names and signs
EXPRESSION_NESTING = 64
PARAMETERS = 64  # named ones
LYAPUNOV_LETTERS = 256
STEMS = 3_000_000  # of a frond or a tree
LATTICE_PARTICLES = 500_000
RULES = 1000
RULE_TEXT = 100_000  # characters in an axiom, and in all rules together
ARGUMENTS = 8  # of one symbol
