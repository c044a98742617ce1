import pytest
from PIL import ImageFont, features

from visualiser.rendering.text import fonts


def forget_fonts():
    for each in vars(fonts).values():
        if hasattr(each, "cache_clear"):
            each.cache_clear()


@pytest.fixture(autouse=True)
def own_fonts():
    """A test's adopted fonts and layout engine do not outlast it."""
    yield
    fonts._adopted = None
    forget_fonts()


@pytest.fixture
def arabic():
    if fonts.Face("Regular", 12).missing("مرحبا שלום"):
        pytest.skip("needs a font with Arabic and Hebrew, such as DejaVu Sans")


@pytest.fixture(params=["raqm", "basic"])
def layout(request, monkeypatch):
    """Pillow as it is where the system has FriBiDi, and where it has not."""
    if request.param == "basic":
        monkeypatch.setattr(ImageFont.core, "HAVE_RAQM", False)
    elif not features.check_feature("raqm"):
        pytest.skip("needs FriBiDi")
    forget_fonts()
