"""CSV, TSV and xlsx: tables of links, demands and routers, and square matrices."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from tollnet.formats.columns import LISTS, NUMBERS, Column, column, split_list, squeezed, with_unit
from tollnet.formats.draft import Draft, Entry, File, counted
from tollnet.formats.headers import TOTALS, Table, find_tables
from tollnet.formats.numerals import evidence, plain_numeral
from tollnet.formats.sheets import Cell, Sheet
from tollnet.model.parse import FIELDS

NO_HEADER = "no header names the ends of a link or demand, as 'src,dst,capacity' or 'src,dst,rate' does"
KINDS = {"network": "", "router": "nodes", "link": "links", "request": "demands"}
"""The values of the `kind` column, with which one table holds a whole scenario."""

# By section: the key that a column stands for, if no other column has that key.
_STANDS_FOR = {
    "nodes": {"longitude": "x", "latitude": "y"},
    "links": {"bandwidth": "capacity", "rate": "capacity", "weight": "cost"},
    "demands": {"bandwidth": "rate", "weight": "rate", "delay": "max_delay"},
}
_NOTHING = ("", "-", "–", "—", "n/a", "N/A", "NA")


def read_tables(file: File, sheets: list[Sheet]) -> Draft:
    found = [(sheet, find_tables(sheet)) for sheet in sheets]
    tables = [table for _, some in found for table in some]
    if not tables:
        raise file.error(None, NO_HEADER if any(sheet.rows for sheet in sheets) else "the file is empty")
    if skipped := [repr(sheet.name) for sheet, some in found if sheet.rows and not some]:
        file.note(f"ignored the sheet {', '.join(skipped)}: {NO_HEADER}")
    draft = Draft(file, lists_routers=False, by_direction=file.options.one_way)
    for table in tables:
        if table.columns is None:
            _read_matrix(draft, table)
        elif "kind" in table.keys and _has_kinds(table):
            _read_kinds(draft, table)
        else:
            _read_rows(draft, table, _section(file, table, alone=len(tables) == 1))
    if not (draft.nodes or draft.links or draft.demands):
        raise file.error(tables[0].sheet.row(tables[0].header[0]), "there are no rows below the header")
    if not file.for_traffic:
        _remark_on_links(draft)
    return draft


def _section(file: File, table: Table, *, alone: bool) -> str:
    keys = table.keys
    if "src" not in keys:
        return "nodes"
    if "capacity" in keys:
        return "links"
    if keys & {"levels", "priority", "max_delay", "max_hops", "classes"}:
        return "demands"
    if "delay" in keys and not (file.for_traffic and (alone or "rate" in keys)):
        return "links"
    if "rate" in keys:
        return "demands"
    if alone:
        return "demands" if file.for_traffic else "links"
    for section, hint in (("demands", "demand|traffic|request|flow"), ("links", "link|edge|circuit|topology")):
        if re.search(hint, table.title, re.IGNORECASE):
            return section
    cause = "this table could hold links or demands; call its column 'capacity' or 'rate'"
    raise file.error(table.sheet.row(table.header[0]), cause)


def _has_kinds(table: Table) -> bool:
    return any(str(cell).lower() in KINDS for _, cells in table.rows[:1] for cell in cells[:1])


def _read_kinds(draft: Draft, table: Table) -> None:
    assert table.columns
    parts: dict[str, list[Any]] = {kind: [] for kind in KINDS}
    for number, cells in table.rows:
        if (kind := str(cells[0]).lower()) not in parts:
            raise draft.file.error(table.sheet.cell(number, 0), f"{kind[:60]!r} is not one of {', '.join(KINDS)}")
        parts[kind].append((number, cells))
    names = [index for index, known in table.columns.items() if known.key == "id"]
    for _, cells in parts.pop("network"):
        draft.name = next((str(cells[index]) for index in names if index < len(cells)), None)
    for kind, rows in parts.items():
        _read_rows(draft, Table(table.sheet, table.title, table.header, table.columns, rows), KINDS[kind], mixed=True)


def _chosen(file: File, table: Table, section: str, *, mixed: bool) -> dict[int, Column]:
    """The columns that this section uses, under their format-1 keys."""
    assert table.columns
    number, names = table.header
    wanted, chosen = {*FIELDS[section], *(["km"] if section == "links" else [])}, dict[int, Column]()
    for index, known in table.columns.items():
        if known.key in wanted:
            rival = next((other for other in chosen if chosen[other].key == known.key), None)
            if rival is not None and known.key != "id":
                cause = f"{names[rival]!r} and {names[index]!r} could both be the {known.key}; rename one"
                raise file.error(table.sheet.cell(number, index), cause)
            if rival is None:
                chosen[index] = known
    if mixed:
        return chosen
    for key, meaning in _STANDS_FOR[section].items():
        indices = [index for index, known in table.columns.items() if known.key == key]
        if indices and all(known.key != meaning for known in chosen.values()):
            if len(indices) > 1:
                cause = f"{names[indices[0]]!r} and {names[indices[1]]!r} could both be the {meaning}; rename one"
                raise file.error(table.sheet.cell(number, indices[1]), cause)
            chosen[indices[0]] = Column(meaning, table.columns[indices[0]].unit)
    link_names = [index for index, known in table.columns.items() if known.key == "id"]
    ignored = [
        repr(name)[:60] for at, name in enumerate(names) if name != "" and at not in chosen and at not in link_names
    ]
    if ignored and (section == "demands" or not file.for_traffic):
        file.note(f"ignored {counted(len(ignored), 'column')}: {', '.join(ignored[:10])}")
    return chosen


def _read_rows(draft: Draft, table: Table, section: str, *, mixed: bool = False) -> None:
    file, sheet = draft.file, table.sheet
    chosen = _chosen(file, table, section, mixed=mixed)
    draft.geographic |= table.keys >= {"longitude", "latitude"}
    numeric = {index: [index] for index, known in chosen.items() if known.key in NUMBERS}
    read = cell_reader(file, table, numeric)
    needed = ("id",) if section == "nodes" else ("src", "dst")
    for number, cells in table.rows:
        if len(cells) == 1 and str(cells[0]).startswith("#"):
            continue
        if len(cells) > len(table.header[1]) and sheet.name is None:
            cause = "the row has more cells than the header; a name or number that holds the separator needs quotes"
            raise file.error(sheet.cell(number, len(cells) - 1), cause)
        values = ((known.key, read(number, i, cells[i], known)) for i, known in chosen.items() if i < len(cells))
        entry: Entry = {key: value for key, value in values if value is not None}
        if missing := [key for key in needed if key not in entry]:
            if squeezed(str(next(cell for cell in cells if cell != ""))) in TOTALS:
                file.note(f"ignored the totals in row {number}")
                continue
            raise file.error(sheet.row(number), f"{missing[0]!r} is missing")
        if section == "demands" and entry["src"] == entry["dst"] and not str(entry.get("rate", 0)).strip("0."):
            continue  # the diagonal of a matrix in long form
        if section == "links" and file.options.one_way:
            entry.setdefault("directed", True)
        draft.add(section, sheet.row(number), **entry)


def cell_reader(file: File, table: Table, peers: dict[int, list[int]]) -> Callable[[int, int, Cell, Column], Any]:
    """Reads a cell by row number, position and meaning. `peers` groups the columns that write numbers alike."""

    def cells_of(indices: Iterable[int]) -> Iterable[Cell]:
        cells = (cells[index] for index in indices for _, cells in table.rows if index < len(cells))
        return (part for cell in cells if isinstance(cell, str) for part in cell.split("|"))

    shown: dict[int, set[str]] = {}
    for indices in peers.values():
        shown |= dict.fromkeys(indices, evidence(cells_of(indices)))
    anywhere = set().union(*shown.values())
    points = "," not in anywhere and (table.sheet.delimiter != ";" or "." in anywhere)

    def read(number: int, index: int, cell: Cell, known: Column) -> Any:
        try:
            if isinstance(cell, ValueError):
                raise cell
            if cell == "" or (known.key in NUMBERS and cell in _NOTHING):
                return None
            if known.key in ("id", "src", "dst"):
                return str(cell).upper() if isinstance(cell, bool) else str(cell)
            if isinstance(cell, str) and known.key in LISTS:
                cell = split_list(cell, numbers=known.key in NUMBERS)
            if known.key not in NUMBERS:
                return cell
            items = [
                plain_numeral(item, shown[index], points, file.options.decimal) if isinstance(item, str) else item
                for item in (cell if isinstance(cell, list) else [cell])
            ]
            return with_unit(items if isinstance(cell, list) else items[0], known)
        except ValueError as error:
            raise file.error(table.sheet.cell(number, index), f"{known.key}: {error}") from None

    return read


def _read_matrix(draft: Draft, table: Table) -> None:
    """Rows send and columns receive, unless the corner says `to\\from`. A zero or an empty cell is no entry."""
    file, sheet, (top, header) = draft.file, table.sheet, table.header
    rows = [row for row in table.rows if not (len(row[1]) == 1 and str(row[1][0]).startswith("#"))]
    edge = min((next(i for i, cell in enumerate(cells) if cell != "") for _, cells in rows), default=0)
    if edge < len(header) and str(header[edge]) in {str(cells[edge]) for _, cells in rows}:
        header = [*header[:edge], "", *header[edge:]]  # no corner cell, as R writes it
    senders = Counter(str(cells[edge]) for _, cells in rows)
    receivers = Counter(str(name) for name in header[edge + 1 :])
    both = (senders + receivers).items()
    if odd := [name for name, _ in both if not senders[name] == receivers[name] == 1 and squeezed(name) not in TOTALS]:
        counts = f"{counted(senders[odd[0]], 'row')} and {counted(receivers[odd[0]], 'column')}"
        raise file.error(sheet.row(top), f"the matrix is not square: {odd[0][:60]!r} names {counts}")
    corner = " ".join(map(str, header[: edge + 1])).strip()
    about = f"{table.title} {corner}"
    unit = re.search(r"(?i)\b[kmgt]?(bps|b/s|bits?/s)\b", about)
    capacities = "capacit" in about.lower() and not file.for_traffic
    known = Column("capacity" if capacities else "rate", unit[0] if unit else "")
    flipped = (first := column(re.split(r"[\\/]", corner)[0])) and first.key == "dst" and re.search(r"[\\/]", corner)
    read = cell_reader(file, table, {0: list(range(edge + 1, len(header)))})
    draft.by_direction |= capacities
    for number, cells in rows:
        if len(cells) > len(header):
            raise file.error(sheet.cell(number, len(cells) - 1), "the row has more cells than the header")
        for index in range(edge + 1, len(cells)):
            src, dst = str(cells[edge]), str(header[index])
            if src == dst or cells[index] in ("", "0", 0) or squeezed(src) in TOTALS or squeezed(dst) in TOTALS:
                continue
            value = read(number, index, cells[index], known)
            if value is not None and str(value).split()[0].strip("0."):
                entry = {"src": dst if flipped else src, "dst": src if flipped else dst, known.key: value}
                if capacities:
                    draft.add("links", sheet.cell(number, index), **entry, directed=True)
                else:
                    draft.add("demands", sheet.cell(number, index), **entry)


def _remark_on_links(draft: Draft) -> None:
    pairs = {(link["src"], link["dst"]) for link in draft.links}
    stated = any("directed" in link for link in draft.links)
    if pairs and not stated and all((dst, src) in pairs for src, dst in pairs):
        draft.file.note("every row has a mirror row; assumed parallel two-way links (--one-way makes each a direction)")
    spelling: dict[str, str] = {}
    for name in sorted({end for pair in pairs for end in pair}.difference(node["id"] for node in draft.nodes)):
        if (other := spelling.setdefault(name.casefold(), name)) != name:
            draft.file.note(f"{other!r} and {name!r} differ only in letter case; assumed two routers")
            break
