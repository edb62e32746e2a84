"""Questions for the solver's methods, as `witness` would put them."""

from swapcheck._loading.named_properties import load_property
from swapcheck._solving.question import SizeQuestion
from swapcheck.properties.generate.bounds import Bounds
from swapcheck.properties.robustness.level import level_property


def level_question(k, replaced, domain="unrestricted", unique=False):
    bounds = Bounds(k=k, domain=domain, unique=unique)
    return SizeQuestion(level_property(replaced - 1), bounds)


def property_question(k, given):
    return SizeQuestion(load_property(given), Bounds(k=k))
