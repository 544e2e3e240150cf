"""Makes maps of letters that have a value for each, as in "a = 0.5, b = 0, ..." or "a = [...]"."""

from gpu_ifs.errors import located, quoted, warn
from gpu_ifs.formats.notation.clauses import Clause
from gpu_ifs.formats.notation.definitions import Definitions
from gpu_ifs.formats.notation.formulas import Formula
from gpu_ifs.formats.notation.headings import is_probability, standard_names
from gpu_ifs.formats.notation.lettering import headed_lettering, stated_in
from gpu_ifs.formats.notation.steps import Maps
from gpu_ifs.model.affine import AffineMap3D

Placed = tuple[Clause, Maps]


def maps_by_formula(formula: Formula, letters: list[str], defined: Definitions) -> list[Placed]:
    """Return the formula's map for each set of values that its letters take."""
    names, found = dict(defined.constants), []
    if "phi" in defined.columns and "phi" not in names:  # It is not the golden ratio here.
        letters = [*letters, "phi"]
    for clause, values in defined.rows(letters):
        names.update(zip(letters, values, strict=True))
        with located(clause.where(defined.path)):
            found.append((clause, formula.read(names).maps))
    return found


def maps_by_name(defined: Definitions, text: str, has_other_maps: bool) -> list[Placed]:
    """Return the maps of letters that no formula uses. They are read as a table's headings are."""
    columns, path = defined.columns, defined.path
    names = [name for name in columns if len(columns[name]) > has_other_maps]
    if len({*standard_names(names)} - {"", "p"}) < 4:
        matrices, offsets = defined.matrices_and_offsets()
        if has_other_maps or len(matrices) != 1 or offsets[1:]:
            return []
        body = f"{matrices[0]} x + {offsets[0]}" if offsets else f"{matrices[0]} (x, y, 1)"
        formula = Formula([Clause(0, "", body, "f", ("x",))])
        return maps_by_formula(formula, [*matrices, *offsets], defined)

    with located(path):
        lettering = headed_lettering(names, stated_in(text, path), "the text has no value for")
    used, found = [names[at] for at in lettering.columns.values()], []
    for clause, values in defined.rows(used):
        with located(clause.where(path)):
            affine = lettering.map_of(dict(zip(lettering.columns, values, strict=True)))
        found.append((clause, Maps([AffineMap3D.from_plane(affine)])))
    unused = (name for name in names if name not in used and not is_probability(name))
    if name := next((name for name in unused if len(columns[name]) == len(found) > 1), None):
        where = columns[name][0].clause.where(path)
        warn(f"{where}: ignoring {quoted(name)}; name it p if it is a probability")
    return found
