"""Counts, lists and shares as people read them."""

from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 4) -> str:
    """Such as "L1, L2, L3, L4 and 12 more"."""
    unique = list(dict.fromkeys(names))
    if len(unique) > most + 1:
        return f"{', '.join(unique[:most])} and {len(unique) - most} more"
    return " and ".join(filter(None, [", ".join(unique[:-1]), *unique[-1:]]))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_percent(fraction: float) -> str:
    """A setting, such as "80 %" or "3.5 %"."""
    return f"{100 * fraction:.4g} %"
