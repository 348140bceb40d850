"""Prepares an xlsx or ods archive for the workbook library.

That library holds a sheet as one dense block, reads an error such as #N/A as an empty cell, and knows
nothing of number formats. So sizes are checked here first, and the cells that it would misread are
rewritten as text.
"""

from __future__ import annotations

import io
import re
import zipfile

from reliopt.errors import InputError
from reliopt.inputs._grid import MAX_CELLS, MAX_UNPACKED_BYTES, Formatted, check_size

# Starts the text of a rewritten number; it is a code point that Unicode keeps for private use.
_FORMATTED = "\uf8e7"
_PERCENT = "%"
_BUILT_IN_FORMATS = {b"9": b"0%", b"10": b"0.00%"}
_SMALL_PART = 5_000_000

_XLSX_TAG = rb"<((?:\w{1,9}:)?)c(?= )"
_XLSX_ATTRIBUTES = rb"([^<>]{0,300}[^<>/])>"
_XLSX_FORMULA = rb"<\1f\b[^<>]{0,300}(?:/>|>[^<]*</\1f>)"
_XLSX_ADDRESS = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,300}>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^<>]{0,2000})>")
_ODS_CELL = re.compile(
    rb'<table:table-cell (?=[^<>]{0,2000}(?:value-type="(?:error|percentage)"|>\s*<text:p>0\d))'
    rb"([^<>]{0,2000}[^<>/])>(\s*<text:p>([^<]*)</text:p>)?"
)


def prepared(content: bytes, name: str) -> bytes:
    """The archive to read in the place of `content`."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name}: the workbook unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the one sheet as CSV"
            )
        # Reading a part checks it against its declared size and checksum.
        parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
    formats = _xlsx_formats(parts.get("xl/styles.xml", b""))
    is_changed = False
    for path, xml in parts.items():
        if path == "content.xml":
            _check_ods_size(xml, name)
            parts[path] = _mend_ods(xml)
        elif re.fullmatch(r"xl/worksheets/[^/]*\.xml", path):
            _check_xlsx_size(xml, name)
            parts[path] = _mend_xlsx(xml, formats)
        is_changed |= parts[path] != xml
    if not is_changed:
        return content
    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path, xml in parts.items():
            archive.writestr(path, xml)
    return mended.getvalue()


def restored(cell: object) -> object:
    """A cell as the library read it, with a rewritten number made a number again."""
    if not (isinstance(cell, str) and cell.startswith(_FORMATTED)):
        return cell
    pattern, _, digits = cell[1:].partition(" ")
    value = float(digits)
    if pattern == _PERCENT:
        text = f"{100 * value:.15g}"
        return Formatted(float(text), f"{text}%")
    return Formatted(value, f"{value:0{len(pattern)}.0f}") if value.is_integer() else value


def _marked(pattern: bytes, digits: bytes) -> bytes:
    return _FORMATTED.encode() + pattern + b" " + digits.strip()


def _attribute(tag: bytes, name: bytes) -> bytes:
    found = re.search(rb"(?:^|\s)" + name + rb'="([^"]*)"', tag)
    return found[1] if found else b""


def _xlsx_formats(styles: bytes) -> dict[bytes, bytes]:
    """The styles that show a number as a percentage ('%') or with leading zeros (such as '000')."""
    codes = _BUILT_IN_FORMATS | {
        _attribute(tag, b"numFmtId"): _attribute(tag, b"formatCode")
        for tag in re.findall(rb"numFmt [^<>]{0,1000}>", styles)
    }
    of_cells = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    formats = {}
    for index, tag in enumerate(re.findall(rb"<(?:\w{1,9}:)?xf\b([^<>]{0,1000})>", of_cells)):
        # A sign in quotation marks, or after a backslash, is a mere label.
        code = re.sub(rb"&quot;.*?&quot;|\\.|_.", b"'", codes.get(_attribute(tag, b"numFmtId"), b""))
        if b"%" in code or re.fullmatch(rb"0{2,30}", code):
            formats[b"%d" % index] = b"%" if b"%" in code else code
    return formats


def _mend_xlsx(xml: bytes, formats: dict[bytes, bytes]) -> bytes:
    def as_text(cell: re.Match[bytes], text: bytes) -> bytes:
        prefix, attributes = cell[1], re.sub(rb' t="\w*"', b"", cell[2])
        return b'<%bc%b t="str"><%bv>%b</%bv>' % (prefix, attributes, prefix, text, prefix)

    def formatted(cell: re.Match[bytes]) -> bytes:
        pattern = formats.get(_attribute(cell[2], b"s"))
        is_number = _attribute(cell[2], b"t") in (b"", b"n")
        return as_text(cell, _marked(pattern, cell[3])) if pattern and is_number else cell[0]

    def uncalculated(cell: re.Match[bytes]) -> bytes:
        return cell[0] if _attribute(cell[2], b"t") == b"str" else as_text(cell, b"#UNCALCULATED!")

    if b' t="e"' in xml:
        xml = re.sub(rb' t="e"(?=[^<>]{0,300}><)', b' t="str"', xml)
    if re.search(rb"[<:]f[ >]", xml):
        no_result = _XLSX_FORMULA + rb"(?:<\1v ?/>|<\1v></\1v>)?(?=</\1c>)"
        xml = re.sub(_XLSX_TAG + _XLSX_ATTRIBUTES + no_result, uncalculated, xml)
    if formats:
        has_style = rb'(?=[^<>]{0,300} s="(?:%b)")' % b"|".join(formats)
        value = rb"(?:%b)?<\1v>([^<]+)</\1v>" % _XLSX_FORMULA
        xml = re.sub(_XLSX_TAG + has_style + _XLSX_ATTRIBUTES + value, formatted, xml)
    return xml


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_xlsx_size(xml: bytes, name: str) -> None:
    declared = re.search(rb'dimension ref="\w{2,12}:([A-Z]{1,3})(\d{1,9})"', xml[:10_000])
    if len(xml) > _SMALL_PART and declared and _column_number(declared[1]) * int(declared[2]) <= MAX_CELLS:
        return
    # The declared range also covers cells that have nothing but a colour.
    columns, rows = set(), 0
    for address in _XLSX_ADDRESS.finditer(xml):
        columns.add(address[1])
        rows = max(rows, int(address[2]))
    check_size(name, rows, max(map(_column_number, columns), default=0))


def _check_ods_size(xml: bytes, name: str) -> None:
    """All sheets count together, since they are loaded together."""
    earlier = row = column = rows = columns = 0
    for tag in _ODS_TAG.finditer(xml):
        kind, attributes = tag.groups()
        times = re.search(rb'-repeated="(\d{1,15})', attributes) if b"-repeated" in attributes else None
        if kind == b"table":
            earlier, row, rows, columns = earlier + rows * columns, 0, 0, 0
        elif kind == b"table-row":
            row, column = row + (int(times[1]) if times else 1), 0
        else:
            column += int(times[1]) if times else 1
            if b"value" in attributes and (row > rows or column > columns):
                rows, columns = row, max(columns, column)
                check_size(name, rows + earlier // columns, columns)


def _mend_ods(xml: bytes) -> bytes:
    def mend(cell: re.Match[bytes]) -> bytes:
        attributes, shown = cell[1], cell[3] or b""
        if b'value-type="error"' in attributes:
            text = shown or b"#VALUE!"
        elif b'value-type="percentage"' in attributes:
            text = _marked(b"%", _attribute(attributes, b"office:value"))
        elif shown[:1] == b"0" and len(shown) > 1 and shown.isdigit() and b'"float"' in attributes:
            text = _marked(b"0" * len(shown), _attribute(attributes, b"office:value"))
        else:
            return cell[0]
        kept = re.sub(rb'\s*\w+:(?:value-type|value|string-value)="[^"]*"', b"", attributes)
        start = b'<table:table-cell office:value-type="string" office:string-value="%b" %b>'
        return start % (text.replace(b'"', b"&quot;"), kept) + (cell[2] or b"")

    return _ODS_CELL.sub(mend, xml)
