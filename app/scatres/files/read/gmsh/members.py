"""Which physical groups the curves, surfaces and volumes of a file are in."""

from collections.abc import Collection, Sequence

from scatres.problem.drawings.drawing import KINDS, SURFACE, VOID

# A dimension, an entity's tag, and its physical groups.
Entity = tuple[int, int, Sequence[int]]


def labelled(
    entities: Sequence[Entity], top: int = SURFACE
) -> tuple[list[int], tuple[tuple[int, ...], ...], tuple[str, ...]]:
    """The label of each entity, the groups of each label, and notes. Cells have the dimension `top`.

    As in gmsh, once an entity of that dimension is in a group, those in none are left out: their label is
    VOID. Where no entity of a dimension is in a group, each has one of its own, with its own number.
    """
    grouped = {dimension for dimension, _, groups in entities if groups}
    labels: dict[tuple[int, ...], int] = {(): 0}
    result, holes = [], set()
    for dimension, tag, groups in entities:
        if dimension == top and top in grouped and not groups:
            result.append(VOID)
            holes.add(tag)
        else:
            own = tuple(groups) if dimension in grouped or not tag else (tag,)
            result.append(labels.setdefault(own, len(labels)))
    note = f"{KINDS[top]} in no physical group ({', '.join(map(str, sorted(holes)))}) are left out"
    return result, tuple(labels), (note,) if holes else ()


def loose(curves: Collection[int]) -> tuple[str, ...]:
    """The note on `curves` in physical groups that no surface's cells would follow."""
    note = (
        f"curves that are in a physical group but part of no surface ({', '.join(map(str, sorted(curves)))}) "
        "are left out; a thin screen needs `Curve{...} In Surface{...};` or BooleanFragments"
    )
    return (note,) if curves else ()
