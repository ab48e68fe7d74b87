"""Tables of memberships: long, with lists in cells, as a 0/1 matrix, or one table a source."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ..errors import listed, quoted
from . import columns
from .draft import Draft, dictionary_encode
from .files import File
from .options import Options
from .table import LINE, Score, Table

_YES = ["1", "1.0", "1,0", "x", "y", "yes", "true", "✓"]
_NO = ["", "0", "0.0", "0,0", "n", "no", "false", "-"]
_LIST_SEPARATORS = ",;|\n"
_NOT_SOURCES = (
    columns.COST,
    columns.WEIGHT,
    columns.TIME,
    columns.UNAVAILABILITY,
    columns.CURRENCY,
)


def header_score(options: Options) -> Score:
    roles = (columns.SOURCE, columns.OBJECT)

    def score(row: Sequence[str]) -> int:
        stated = [role.matches(row, role.stated(options)) for role in roles]
        return min(sum(map(bool, stated)), len({index for found in stated for index in found}))

    return score


def add_table(table: Table, file: File | None, draft: Draft) -> None:
    """Adds a table in whichever layout it has. `file` names the source of a table that has none."""
    options = draft.options
    options.applied("source_column", "object_column")
    table, alone = table.where(options), file is None or file.alone
    source, objects = _key_columns(table, options, alone)
    key = source if objects is None else objects
    could_be_matrix = alone and None in (source, objects)
    if options.format == "matrix" or (
        could_be_matrix and not options.format and _is_matrix(table, key)
    ):
        _add_matrix(table, source, objects, draft)
    elif objects is None:
        raise table.error(
            f"cannot tell which of the columns {listed(table.headers, 8)} holds what; use "
            "--source-column and --object-column, or --no-header if the first row is data"
        )
    elif source is None and (
        file is None or (alone and len(table.headers) > 1 and not _is_title_list(table, options))
    ):
        raise table.error(
            f"cannot tell which of the columns {listed(table.headers, 8)} names the source; use "
            "--source-column, or only --object-column if the file is one source"
        )
    else:
        _add_rows(table, source, objects, file, draft)


def _key_columns(table: Table, options: Options, alone: bool) -> tuple[int | None, int | None]:
    width = len(table.headers)
    if not options.header and options.object_column is None and options.source_column is None:
        return (0, 1) if width > 1 else (None, 0)
    objects = table.find(columns.OBJECT, options.object_column)
    others = [
        "" if index == objects and options.object_column else h
        for index, h in enumerate(table.headers)
    ]
    # Among several files, each is a source unless it says otherwise: `name` there is an object's.
    role = columns.SOURCE if alone else columns.Role("source", columns.SOURCE.tiers[:1])
    source = role.find(table.origin, others, options.source_column)
    if source == objects:
        objects = None
    rest = [index for index in _value_columns(table) if index not in (source, objects)]
    if len(rest) == 1 and source is not None and objects is None and options.format != "matrix":
        objects = rest[0]
    return source, objects


def _is_title_list(table: Table, options: Options) -> bool:
    return options.object_column is not None or bool(columns.named(table.headers, "title_id"))


def _value_columns(table: Table) -> list[int]:
    """The columns that have a header and hold no price or weight."""
    numbers = {index for role in _NOT_SOURCES for index in role.matches(table.headers)}
    return [index for index, header in enumerate(table.headers) if header and index not in numbers]


def _add_rows(
    table: Table, source: int | None, objects: int, file: File | None, draft: Draft
) -> None:
    options = draft.options
    ids = _ids(table, objects, lists=True)
    names = None if source is None else table.text(source)
    separator = _list_separator(table, names, ids, objects, options)
    has_lists = separator is not None or ids.dtype.is_nested()
    missing = ids.is_null() & (names is None or not has_lists)
    if names is not None:
        missing |= names.is_null()
    repeated = (
        (ids == table.headers[objects]).fill_null(False)
        if ids.dtype == pl.String
        else missing & False
    )
    if repeated.any():
        repeated &= (
            (names == table.headers[source]).fill_null(False)
            if source is not None
            else len(table.headers) > 1
        )
    if (unusable := missing | repeated).any():
        why = "with no source or no object" + (
            ", or repeating the header" if repeated.any() else ""
        )
        table, ids = table.skipping(unusable, why), ids.filter(~unusable)
        names = None if names is None else names.filter(~unusable)

    if names is None:
        assert file is not None
        owners = draft.sources(table.origin, [file.source_name]).repeat(len(ids))
    else:
        codes, distinct = dictionary_encode(names)
        owners = draft.sources(table.origin, distinct.to_list(), shared=True)[codes]
        _enter_prices(table, names, draft)
    if has_lists:
        lists = ids if separator is None else _split(ids, separator)
        items = pl.DataFrame({"owner": owners, "0": lists, LINE: table.frame[LINE]}).explode("0")
        ids = _ids(Table(table.origin, [table.headers[objects]], items, table.delimiter), 0)
        draft.add(items["owner"].filter(ids.is_not_null()).to_numpy(), ids.drop_nulls())
    else:
        draft.add(owners, ids)
        _enter_weights(table, ids, draft)


def _ids(table: Table, index: int, lists: bool = False) -> pl.Series:
    """A column of IDs, as text or unsigned integers, or as lists of them where `lists` allows."""
    column = table.column(index)
    if lists and column.dtype.base_type() in (pl.List, pl.Array):
        return column if column.dtype == pl.List else column.arr.to_list()
    if column.dtype.is_float() or column.dtype.is_decimal() or column.dtype == pl.Boolean:
        raise table.error(
            f"column {quoted(table.headers[index])} holds {column.dtype} IDs; IDs are integers or strings"
        )
    if not column.dtype.is_integer() or column.dtype in (pl.Int128, pl.UInt128):
        return table.text(index)
    if (negative := table.filter(column < 0)).frame.height:
        raise table.error(
            f"the ID {negative.column(index)[0]} is negative", negative.frame[LINE][0]
        )
    return column.cast(pl.UInt64)


def _list_separator(
    table: Table, names: pl.Series | None, ids: pl.Series, index: int, options: Options
) -> str | None:
    """What separates the IDs in a cell, if cells hold several."""
    if ids.dtype != pl.String:
        return None
    options.applied("list_separator")
    if options.list_separator is not None:
        return None if options.list_separator == "none" else options.list_separator
    plural = columns.is_plural(table.headers[index])
    if not plural and (names is None or not _one_cell_a_source(names, ids)):
        return None
    present = [mark for mark in _LIST_SEPARATORS if ids.str.contains(mark, literal=True).any()]
    if plural and len(present) == 1:
        return present[0]
    if not present and plural and ids.str.contains(" ", literal=True).any():
        present = [" "]
    if not present:
        return "," if plural else None
    example = table.filter(ids.str.contains(present[0], literal=True))
    raise table.error(
        f"{quoted(example.column(index)[0])} could be one ID or a list; say which with "
        f"--list-separator {present[0]!r} or --list-separator none",
        example.frame[LINE][0],
    )


def _one_cell_a_source(names: pl.Series, ids: pl.Series) -> bool:
    cells = pl.DataFrame({"name": names, "id": ids})
    parts = (part.drop_nulls().unique() for part in (cells.head(5000), cells))
    return all(not part["name"].is_duplicated().any() for part in parts)


def _split(cells: pl.Series, separator: str) -> pl.Series:
    if not cells.str.contains(r"(?s)^(\[.*\]|\{.*\})$").all():
        return cells.str.split(separator)
    # Lists as Python and JSON print them.
    items = cells.str.slice(1).str.head(-1).str.extract_all(r""""[^"]*"|'[^']*'|[^,\s]+""")
    return items.list.eval(pl.element().str.replace(r"""^"(.*)"$|^'(.*)'$""", "${1}${2}"))


def _flags(table: Table, index: int) -> pl.Series:
    return table.text(index).fill_null("").str.to_lowercase()


def _is_matrix(table: Table, key: int | None) -> bool:
    cells = [index for index in _value_columns(table) if index != (key or 0)]
    plain = not any(table.column(index).dtype.is_nested() for index in cells)
    return (
        len(cells) > 1
        and plain
        and all(_flags(table, index).is_in(_YES + _NO).all() for index in cells)
    )


def _add_matrix(table: Table, source: int | None, objects: int | None, draft: Draft) -> None:
    if draft.options.source_column and not draft.options.object_column:
        objects = None
    elif draft.options.object_column and not draft.options.source_column:
        source = None
    key = source if objects is None else objects
    if key is None or None not in (source, objects):
        first = quoted(table.headers[0])
        raise table.error(
            f"in this 0/1 matrix, use --source-column {first} if a row is a source, "
            f"or --object-column {first} if a row is an object"
        )
    table = table.skipping(table.text(key).is_null(), "with no name")
    stated = (
        table.find(role, role.stated(draft.options)) for role in (columns.COST, columns.WEIGHT)
    )
    taken = {key, *stated}
    cells = [index for index in _value_columns(table) if index not in taken]
    held = np.empty((len(cells), len(table)), bool)
    for row, index in enumerate(cells):
        flags = _flags(table, index)
        if len(wrong := table.filter(~flags.is_in(_YES + _NO))):
            raise table.error(
                f"{quoted(wrong.column(index)[0])} is neither 0 nor 1", wrong.frame[LINE][0]
            )
        held[row] = flags.is_in(_YES).to_numpy()
    headers, (by_column, by_row) = [table.headers[index] for index in cells], held.nonzero()
    if objects is None:
        names = table.text(key)
        owners = draft.sources(table.origin, names.to_list(), shared=True)
        draft.add(owners[by_row], pl.Series(headers, dtype=pl.String).gather(by_column))
        _enter_prices(table, names, draft)
    else:
        ids = _ids(table, key)
        draft.add(draft.sources(table.origin, headers)[by_column], ids.gather(by_row))
        _enter_weights(table, ids, draft)


def _enter_prices(table: Table, names: pl.Series, draft: Draft) -> None:
    if not draft.priced_elsewhere:
        draft.options.applied("cost_column")
        if (column := table.find(columns.COST, draft.options.cost_column)) is not None:
            draft.prices.enter(table, names.str.normalize("NFC"), column, draft.options)


def _enter_weights(table: Table, ids: pl.Series, draft: Draft) -> None:
    if not draft.weighed_elsewhere:
        draft.options.applied("weight_column")
        if (column := table.find(columns.WEIGHT, draft.options.weight_column)) is not None:
            draft.weights.enter(table, ids, column, draft.options)
