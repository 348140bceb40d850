"""Prepares an xlsx or ods archive for the workbook library.

That library holds a sheet as one dense block, reads an error such as #N/A as an empty cell, and knows
nothing of number formats. So sizes are checked here first, and the cells that it would misread are
rewritten as text.
"""

from __future__ import annotations

import html
import io
import re
import zipfile

from reliopt.errors import InputError
from reliopt.inputs._formats import Format, percentage, read_format, shown_format
from reliopt.inputs._grid import MAX_CELLS, MAX_UNPACKED_BYTES, UNCALCULATED, check_size

# Starts the text of a rewritten number; it is a code point that Unicode keeps for private use.
_FORMATTED = "\uf8e7"
_UNCALCULATED = UNCALCULATED.encode()
_BUILT_IN_FORMATS = {b"9": b"0%", b"10": b"0.00%"}
_SMALL_PART = 5_000_000

_XLSX_TAG = rb"<((?:\w{1,9}:)?)c(?= )"
_XLSX_ATTRIBUTES = rb"([^<>]{0,300}[^<>/])>"
_XLSX_FORMULA = rb"<\1f\b[^<>]{0,300}(?:/>|>[^<]*</\1f>)"
_XLSX_ADDRESS = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,300}>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^<>]{0,2000})>")
_ODS_CELL = re.compile(
    rb'<table:table-cell (?=[^<>]{0,2000}(?:value-type="(?:error|percentage|currency)"|table:formula='
    rb"|style-name=|>\s*<text:p>(?:0\d|[-.,0-9]{0,40}(?:[^-.,0-9<]|<text:s))))"
    rb"([^<>]{0,2000}?)(/?)>(\s*<text:p>((?:[^<]|<text:s\b[^<>]{0,50}/>){0,500})</text:p>)?"
)
# What a program that cannot calculate leaves, so that a spreadsheet will: no settings, or these.
_ASKS_TO_CALCULATE = re.compile(rb'(?:fullCalcOnLoad|forceFullCalc)="(?:1|true)"|calcOnSave="(?:0|false)"')
_SPREADSHEETS = re.compile(rb"generator>[^<]*(?:Office|Gnumeric|Calligra|Google|Collabora)")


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
    settings = parts.get("xl/workbook.xml", b"")
    has_placeholders = b"calcPr" not in settings or _ASKS_TO_CALCULATE.search(settings) is not None
    is_changed = False
    for path, xml in parts.items():
        if path == "content.xml":
            _check_ods_size(xml, name)
            parts[path] = _mend_ods(
                xml, is_calculated=_SPREADSHEETS.search(parts.get("meta.xml", b"")) is not None
            )
        elif re.fullmatch(r"xl/worksheets/[^/]*\.xml", path):
            _check_xlsx_size(xml, name)
            parts[path] = _mend_xlsx(xml, formats, has_placeholders=has_placeholders)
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
    digits, is_percentage, zeros, unit = cell[1:].split("|", 3)
    return Format(is_percentage == "1", int(zeros), unit).of(float(digits))


def _marked(shown: Format, digits: bytes) -> bytes:
    rest = f"|{shown.is_percentage:d}|{shown.zeros}|{html.escape(shown.unit)}"
    return _FORMATTED.encode() + digits.strip() + rest.encode()


def _decoded(xml: bytes) -> str:
    return html.unescape(xml.decode("utf-8", "replace"))


def _attribute(tag: bytes, name: bytes) -> bytes:
    found = re.search(rb"(?:^|\s)" + name + rb'="([^"]*)"', tag)
    return found[1] if found else b""


def _xlsx_formats(styles: bytes) -> dict[bytes, Format]:
    """The styles whose number format matters."""
    codes = _BUILT_IN_FORMATS | {
        _attribute(tag, b"numFmtId"): _attribute(tag, b"formatCode")
        for tag in re.findall(rb'numFmt (?:[^<>"]|"[^"]{0,500}"){0,100}>', styles.partition(b"cellXfs")[0])
    }
    of_cells = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    formats = {}
    for index, tag in enumerate(re.findall(rb"<(?:\w{1,9}:)?xf\b([^<>]{0,1000})>", of_cells)):
        if shown := read_format(_decoded(codes.get(_attribute(tag, b"numFmtId"), b""))):
            formats[b"%d" % index] = shown
    return formats


def _mend_xlsx(xml: bytes, formats: dict[bytes, Format], *, has_placeholders: bool) -> bytes:
    def as_text(cell: re.Match[bytes], text: bytes) -> bytes:
        prefix, attributes = cell[1], re.sub(rb' t="\w*"', b"", cell[2])
        return b'<%bc%b t="str"><%bv>%b</%bv>' % (prefix, attributes, prefix, text, prefix)

    def formatted(cell: re.Match[bytes]) -> bytes:
        shown = formats.get(_attribute(cell[2], b"s"))
        is_number = _attribute(cell[2], b"t") in (b"", b"n")
        return as_text(cell, _marked(shown, cell[3])) if shown and is_number else cell[0]

    def uncalculated(cell: re.Match[bytes]) -> bytes:
        return cell[0] if _attribute(cell[2], b"t") == b"str" else as_text(cell, _UNCALCULATED)

    def without_placeholders(xml: bytes) -> bytes:
        """A result of 0, or of nothing, is real only in a column where other formulas have results."""
        results = re.compile(_XLSX_TAG + _XLSX_ATTRIBUTES + _XLSX_FORMULA + rb"<\1v>([^<]*)</\1v>")
        real = {_letters(cell[2]) for cell in results.finditer(xml) if cell[3] not in (b"0", b"")}
        return results.sub(
            lambda cell: cell[0] if _letters(cell[2]) in real else as_text(cell, _UNCALCULATED), xml
        )

    if b' t="e"' in xml:
        xml = re.sub(rb' t="e"(?=[^<>]{0,300}><)', b' t="str"', xml)
    if re.search(rb"[<:]f[ >]", xml):
        xml = without_placeholders(xml) if has_placeholders else xml
        no_result = _XLSX_FORMULA + rb"(?:<\1v ?/>|<\1v></\1v>)?(?=</\1c>)"
        xml = re.sub(_XLSX_TAG + _XLSX_ATTRIBUTES + no_result, uncalculated, xml)
    if formats:
        has_style = rb'(?=[^<>]{0,300} s="(?:%b)")' % b"|".join(formats)
        value = rb"(?:%b)?<\1v>([^<]+)</\1v>" % _XLSX_FORMULA
        xml = re.sub(_XLSX_TAG + has_style + _XLSX_ATTRIBUTES + value, formatted, xml)
    return xml


def _letters(attributes: bytes) -> bytes:
    return _attribute(attributes, b"r").rstrip(b"0123456789")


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


def _ods_units(xml: bytes) -> dict[bytes, bytes]:
    """For each style of cells, the text that its number style puts after the number."""
    after_number = rb"[^<>]{0,500}>\s*<number:number\b[^<>]{0,500}>\s*<number:text>([^<]*)"
    texts = dict(re.findall(rb'<number:number-style [^<>]{0,500}style:name="([^"]*)"' + after_number, xml))
    styles = re.findall(rb"<style:style [^<>]{0,1000}>", xml) if texts else []
    return {
        _attribute(tag, b"style:name"): text
        for tag in styles
        if (text := texts.get(_attribute(tag, b"style:data-style-name")))
    }


def _mend_ods(xml: bytes, *, is_calculated: bool) -> bytes:
    units = _ods_units(xml)
    formulas = re.findall(rb"<table:table-cell ([^<>]{0,2000}table:formula=[^<>]{0,2000})>", xml)
    results = {_attribute(tag, b"office:value") for tag in formulas}
    has_placeholders = not is_calculated and results <= {b"", b"0", b"0.0"}

    def replacement(attributes: bytes, shown: bytes) -> bytes | None:
        kind, digits = _attribute(attributes, b"office:value-type"), _attribute(attributes, b"office:value")
        if b'value-type="error"' in attributes:
            return shown or b"#VALUE!"
        if b"table:formula=" in attributes and ((has_placeholders and digits) or not (kind or shown)):
            return _UNCALCULATED
        if kind == b"percentage":
            return _marked(percentage(_decoded(shown).partition("%")[2]), digits)
        if kind not in (b"float", b"currency"):
            return None
        found = shown_format(float(digits), _decoded(shown))
        if found is None and (unit := units.get(_attribute(attributes, b"table:style-name"))):
            found = shown_format(float(digits), _decoded(digits + unit))
        return _marked(found, digits) if found else None

    def mend(cell: re.Match[bytes]) -> bytes:
        text = replacement(cell[1], re.sub(rb"<text:s\b[^<>]*>", b" ", cell[4] or b""))
        if text is None:
            return cell[0]
        kept = re.sub(rb'\s*\w+:(?:value-type|value|string-value)="[^"]*"', b"", cell[1])
        start = b'<table:table-cell office:value-type="string" office:string-value="%b" %b%b>'
        return start % (text.replace(b'"', b"&quot;"), kept, cell[2]) + (cell[3] or b"")

    return _ODS_CELL.sub(mend, xml)
