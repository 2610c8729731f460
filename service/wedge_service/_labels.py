"""These names live in `wedge_formats`."""

from wedge_formats import Axis, axes_of, check_axes, describe_axes, name_key, nearest, quote, to_labels

__all__ = ["Axis", "axes_of", "check_axes", "describe_axes", "name_key", "nearest", "quote", "to_labels"]
