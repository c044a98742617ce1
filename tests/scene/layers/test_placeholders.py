import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.layering import FIELD, layered
from visualiser.rendering.shot import Shot, compose
from visualiser.scene.layers.placeholders import Seen, filled_in

PLANT = {
    "title": "Plant",
    "duration": 10,
    "seed": 7,
    "fractal": {"kind": "lsystem", "generations": 4, "angle": 20, "parameters": {"K": 2.5}},
    "view": {"center": [0.25, -1], "radius": 0.01},
    "colour": {"palette": "ember"},
    "keyframes": [{"time": 10, "fractal.angle": 30}],
}
SCENE = layered(
    PLANT | {"name": "Wild plant", "start": 1, "opacity": 0.5},
    {"name": "group", "layers": [FIELD]},
    {"name": "label", "text": "{time}"},
    title="Garden {time}",
    caption="By night.",
)


def shown(text, document=SCENE, time=6.5):
    scene = visualiser.load(document)

    def seen(name):
        own = (scene.played(name), scene.layer_time(name, time)) if name else (scene, time)
        return Seen(compose(Shot(*own, (9, 9))).camera, 12345)

    return filled_in(text, scene, time, seen)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{time} {time:.2f} {time:05.1f} {time:+.0f} {time:d}", "6.5 6.50 006.5 +6 6"),
        ("{title}: {caption} {duration}", "Garden {time}: By night. 12"),
        ("{fractal.angle:.2f}° {Fractal.Kind} {fractal.parameters.K}", "25.50° lsystem 2.5"),
        ("{generation} {generation:.1f} {growth:.0%}", "2 2.2 55%"),
        ("{count} {count:,} {count:.1e}", "12345 12,345 1.2e+04"),
        ("{zoom} {depth} {view.radius}", "100 2.0 0.01"),
        ("{view.centre} {view.center.2:+.1f} {view.mirror}", "0.25, -1 -1.0 false"),
        ("{layers.wild-plant.time} {layers.wild_plant.title}", "5.5 Plant"),
        ("{layers.wild_plant.opacity} {layers.wild_plant.box.3}", "0.5 1"),
        ("{layers.wild_plant.seed:03} {layers.wild_plant.color.palette}", "007 ember"),
        ("{layers.group.fractal.max_iterations} {layers.label.text}", "30 {time}"),
        ("{{time}} {", "{6.5} {"),
    ],
)
def test_a_placeholder_shows_its_present_value(text, expected):
    assert shown(text) == expected


def test_a_scenes_own_fractal_comes_before_those_of_its_layers():
    scene = PLANT | {"layers": [FIELD]}
    assert shown("{fractal.angle} {fractal.kind} {generation}", scene, 5) == "25 lsystem 2"


@pytest.mark.parametrize(
    "text",
    [
        "{} {0} {1} { time } {time!r} {time:>999999} {x | x > 0} F{.f.+f.} {²}",
        "{__class__} {title.__class__} {title.upper} {fractal.__init__} {view.model_fields}",
        "{fractal.figure} {colour.cleared} {layers} {keyframes} {fractal} {view} {offset}",
        "{layers.label.font} {layers.label.__dict__} {layers.none.opacity} {layers.label}",
        "{view.center.3} {view.center.0} {layers.wild_plant.offset} {fractal.parameters[K]}",
        "{layers.group.depth} {layers.group.count}",
    ],
)
def test_other_braces_stay_text_and_reach_no_attribute(text):
    assert shown(text) == text


@given(
    st.lists(
        st.sampled_from(
            [
                "layers",
                "label",
                "group",
                "wild_plant",
                "fractal",
                "view",
                "colour",
                "center",
                "box",
                "1",
                "time",
                "zoom",
                "count",
                "vary",
                "rules",
                "generation",
                "seed",
                "pin",
                "end",
                "follows",
            ]
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(["", "d", "+08,d", ".3d", "99", "+", ",", "0.0e", "+099.99f", ".2%", "05,g"]),
)
def test_any_key_in_any_form_gives_a_short_text_that_shows_no_object(parts, form):
    text = shown(f"{{{'.'.join(parts)}:{form}}}")
    assert len(text) < 1000 and "=" not in text and " at 0x" not in text
