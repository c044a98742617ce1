"""What the derived tests cannot work out from a declaration. All tables here are kept short.

A key that is a number, a choice or true or false needs no entry, unless it shows only beside
other settings.
"""

import font_source_sans_pro

# A value for each parameter that no nudge can change: text, lists, and what is left out by default.
# A kind's values are valid all together, and each is valid beside the kind's `parameters` alone.
TYPED = {
    "escape": {
        "parameters": {"a": [0.1, 1e-20]},
        "formula": "z^2 + a z + c",
        "julia": ["-0.80000000000000000000001", 0.156],
        "start": "c/2",
        "max_iterations": 90,
        "bailout": 1.5,
        "period": 20,
    },
    "newton": {
        "parameters": {"k": 2},
        "function": "z^3 - k",
        "constant": [0.1, 0.05],
        "max_iterations": 12,
    },
    "steps": {
        "parameters": {"a": 0.1},
        "start": ["w = a", "z += w"],
        "step": ["z = z^2 + c + w", "w = a - w"],
        "escape": "|z| > 2.5",
        "finish": ["tone = count / 20"],
        "julia": [-0.8, 0.2],
    },
    "attractor": {
        "parameters": {"a": -1.5},
        "next_x": "sin(a y) + cos(1.1 x)",
        "next_y": "sin(2 x) + 0.7 cos(1.7 y)",
        "dx_dt": "sin(y) - 0.1 x",
        "dy_dt": "sin(z + 1) - 0.1 y",
        "dz_dt": "sin(x) - 0.1 z",
        "points": 100_000,
    },
    "lyapunov": {"sequence": "AAB"},
    "ifs": {"maps": "culcita", "tones": [0.1, 0.9], "points": 100_000},
    "logistic": {"points": 100_000},
    "dla": {"particles": 900, "extent": 90},
    "lsystem": {
        "parameters": {"k": 2},
        "axiom": "F+G",
        "rules": ["G -> F(k)[\\+G]'G", "F -> FG"],
        "ignore": "+",
        "draw": "FGX",
        "step_scale": 0.8,
    },
    "flame": {
        "transforms": [{"julia": 1, "xaos": [1, 2]}, {"swirl": 0.5, "map": [1, 0, 0, 1, 0.5, 0]}],
        "brightness": 3,
        "points": 500_000,
    },
    "kronecker": {"matrix": [[1, 0.3], [0.7, 1]], "second": [[1, 0.5, 1]]},
    "sunflower": {"swelling": 0.2},
}

# The same for the keys that every scene has.
SCENE_TYPED = {
    "title": "A title",
    "caption": "A caption.",
    "growth": 0.6,
    "bookmark": 7.0,
    "view.center": [0.3, 0.4],
    "view.radius": 0.9,
    "view.follows": [-1, -1, 1.5, 2],
    "colour.palette": ["#204080", "gold", "#c03020"],
    "colour.background": "#405060",
}

# The same for a flame's transforms.
TRANSFORM_TYPED = {"xaos": [1, 0.2, 3]}

FLAME = [
    {"map": [0.7, 0.1, -0.2, 0.6, 0.3, 0], "julia": 1, "colour": 0.2},
    {"map": [0.6, 0.3, -0.3, 0.6, 0, 0.5], "colour": 1},
    {"map": [0.5, 0, 0, 0.5, -0.5, 0.1], "swirl": 0.8, "colour": 0.5},
]

# What makes a kind quick to draw.
LIGHT = {
    "attractor": {"points": 400_000, "warm_up": 200, "steps": 1000},
    "dla": {"particles": 300},
    "escape": {"max_iterations": 60},
    "flame": {"transforms": FLAME, "points": 400_000},
    "frond": {"generations": 2},
    "ifs": {"points": 400_000},
    "kronecker": {"power": 3},
    "logistic": {"points": 150_000, "warm_up": 60},
    "lsystem": {"generations": 3},
    "lyapunov": {"iterations": 40, "warm_up": 16},
    "pascal": {"rows": 16},
    "pythagoras": {"generations": 5},
    "steps": {"max_iterations": 40},
    "sunflower": {"seeds": 120},
    "tree": {"generations": 5},
}

# More scenes of a kind, which are drawn by other code than its first is. Every key is tried in
# these too, whether or not it shows there.
VARIANTS = {
    "attractor/flow": {"fractal.system": "lorenz"},
    "dla/lattice": {"fractal.lattice": True, "fractal.particles": 120},
    "escape/julia": {"fractal.julia": [-0.12, 0.7], "fractal.interior": 0.5},
    "escape/folded": {"fractal.formula": "burning-ship", "fractal.colour_by": "distance"},
    "escape/deep": {"view.center": [0, 1], "view.radius": 1e-20, "fractal.max_iterations": 200},
    "flame/growing": {"bookmark": 8},
    "ifs/space": {
        "fractal.maps": [
            [0.5, 0, 0, 0, 0.5, 0, 0, 0, 0.5, *corner]
            for corner in ((0, 0, 0), (1, 0, 0), (0.5, 1, 0.3), (0.5, 0, 1))
        ]
    },
    "lsystem/space": {"fractal.rules": ["F -> F[&+F]/F[^-F{.f.+f.+f.}]"], "bookmark": 10},
    "newton/nova": {"fractal.constant": "pixel", "fractal.function": "z^3 - 1"},
    "steps/fractint": {"fractal.arithmetic": "fractint"},
}

# Settings without which a key would not show in the picture. "*" stands for any kind.
BESIDE = {
    "* view.follows": {"view.center": [0.3, 0.4], "view.radius": 2},
    "* colour.vignette": {"colour.background": "#c0d0e0", "colour.vignette": 0.7},
    "* view.mirror": {"view.center": [0.1, 0.4]},
    "attractor fractal.time_step": {"fractal.system": "lorenz"},
    "dla fractal.extent": {"fractal.origin": "line"},
    "flame fractal.palette_mode": {"colour.palette": ["#000", "#fff"], "colour.frequency": 30},
    "frond fractal.cutoff": {"fractal.cutoff": 30},
    "frond fractal.length": {"fractal.cutoff": 30},
    "frond fractal.refine": {"view.radius": 60},
    "lsystem fractal.refine": {"view.radius": 2},
    "lsystem fractal.colour_by": {"fractal.colour_by": "path"},
    "logistic view.mirror": {"view.center": [3.4, 0.5]},
    "newton colour.background": {"fractal.max_iterations": 6},
    "newton colour.vignette": {"fractal.max_iterations": 6},
    "pythagoras fractal.refine": {"view.center": [-1.2, 2.8], "view.radius": 0.5},
    "tree fractal.refine": {"view.center": [0, 2.8], "view.radius": 0.5},
    "escape fractal.parameters": {"fractal.formula": TYPED["escape"]["formula"]},
    "escape fractal.stripes": {"fractal.colour_by": "stripes"},
    "escape fractal.trap": {"fractal.colour_by": "point-trap"},
    "newton fractal.parameters": {"fractal.function": TYPED["newton"]["function"]},
    "newton fractal.start": {"fractal.constant": "pixel"},
    "steps fractal.parameters": {"fractal.start": TYPED["steps"]["start"]},
    "steps fractal.step": {"fractal.start": TYPED["steps"]["start"]},
    "lsystem fractal.parameters": {"fractal.rules": TYPED["lsystem"]["rules"]},
    "lsystem fractal.ignore": {"fractal.rules": ["F < F -> F[-F]", "F -> F+F"]},
    "lsystem fractal.draw": {"fractal.rules": ["F -> F[+X]F[-X]"]},
    "lsystem fractal.thinning": {"fractal.rules": ["F -> F[!+F]F[!-F]F"]},
    "lsystem fractal.step_scale": {"fractal.rules": ['F -> F["+F]F["-F]F']},
    "lsystem fractal.notation": {"fractal.rules": ['F -> F["+F]F["-F]F']},
    "lsystem fractal.turtle": {"fractal.rules": ["F -> F[+F]&F[!+F]F"]},
    "lsystem fractal.animate": {"growth": 0.6},
    "lsystem seed": {"fractal.rules": ["F -> F[+F]F : 0.5", "F -> F[-F]F : 0.5"]},
    "tree fractal.wind_phase": {"fractal.wind": 2},
    "flame transform.turns": {"fractal.turn": 40},
}

# Keys that no still can show.
UNSEEN = {"title", "caption", "loop"}

# Keys whose highest value is only a great amount of work. That is started and cancelled.
WORK = {
    "attractor fractal.points",
    "dla fractal.particles",
    "escape fractal.max_iterations",
    "flame fractal.points",
    "ifs fractal.points",
    "logistic fractal.points",
    "lyapunov fractal.iterations",
    "lyapunov fractal.warm_up",
    "newton fractal.max_iterations",
    "steps fractal.max_iterations",
}

LIGHT_SHOW = {
    "sound": {"tempo": 40, "beats_per_bar": 3},  # so that its scenes do not end on beats anyway
    "rest": 1.5,
    "transition": 0.5,
    "idle": 2.0,
    "set": {"duration": 0.5},
    "scenes": [
        {"scene": "sunflower", "set": {"fractal.seeds": 60}},
        {"scene": "golden-spiral", "set": {"fractal.squares": 5}},
        {"scene": "mandelbrot", "set": {"fractal.max_iterations": 30}},
    ],
}

SHOW_TYPED = {
    "time": 1.2,
    "title": "A show",
    "font": font_source_sans_pro.SourceSansProBlack,
    "hours": ["14:00-18:00"],
    "visitors": ["panel"],
}
