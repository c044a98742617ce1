from visualiser.rendering.text.captions import caption_image


def test_a_caption_without_spaces_is_wrapped_to_an_upright_screen():
    image = caption_image("x" * 60, "y" * 300, None, False, (360, 640))
    assert image.width <= 360 and image.height > 80


def test_a_caption_has_a_plain_plate_that_is_light_on_paper():
    for on_paper, levels in ((False, range(20)), (True, range(235, 256))):
        image = caption_image("A title", "", None, on_paper, (1280, 720))
        *colour, cover = image.getpixel((10, image.height // 2))
        assert colour[1] in levels and cover > 170 and image.getpixel((1, 1))[3] == 0
