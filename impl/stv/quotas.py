"""The quota of a count, as a fraction."""

from fractions import Fraction

from swapcheck.spec.stv.options import Options


def quota_of(options: Options, votes: int, scale: int, k: int) -> Fraction:
    """For `votes / scale` votes. With no quota, it is more than there are."""
    name = options.quota
    parts = scale * (k if name.endswith("hare") else k + 1)
    if name == "fractional-droop" and options.decimals != "exact":
        units = 10 ** int(options.decimals)
        return Fraction(votes * units // parts + 1, units)
    whole = {
        "droop": votes // parts + 1,
        "floor-hare": votes // parts or 1,
        "ceiling-hare": -(-votes // parts),
        "none": votes // scale + 1,
    }
    return Fraction(whole[name]) if name in whole else Fraction(votes, parts)


def must_exceed(options: Options) -> bool:
    unrounded = options.quota == "fractional-droop" and options.decimals == "exact"
    return unrounded or options.quota == "exact-droop"


def moves(options: Options, k: int) -> bool:
    if options.quota == "none":
        return False
    return options.moving == "always" or (options.moving == "one-seat" and k == 1)
