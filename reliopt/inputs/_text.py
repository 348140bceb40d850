"""From the bytes of a text file to its text."""

from __future__ import annotations

import codecs
import re

from reliopt.errors import InputError, warn

# UTF-32 comes first: its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 866, 874, 932, 936, 949, 950)]
# What text in each of the two commonest pages seldom has. The capital in 'кВт' is no oddity.
_ODD_SIGNS = {
    "cp1252": re.compile(r"[^ -~À-ÿœŒšŠžŽ€£¥§©®™°²³µ±·«»–—‘’“”„…•¼½¾ºª\xa0]|[²³£¥](?=[a-z])|[À-ÿ]{4}"),
    "cp1251": re.compile(r"[^ -~А-яЁёІіЇїЄєҐґЎў№€°µ±·«»–—’“”„…•\xa0]|[а-яё](?<!\b[кмд])[А-ЯЁ]"),
}
_SAMPLE_BYTES = 100_000


def settle(option: str, value: str) -> str:
    """How to give an option of the table reader, in a study and on the command line."""
    typed = value if value.isalnum() else f'"{value}"'
    return f'{{ file = ..., {option} = "{value}" }} in a study, or --{option} {typed} for reliopt fit'


def decode_text(content: bytes, name: str, encoding: str | None = None) -> str:
    """The text of the file `name`, with no byte-order mark and with plain line ends.

    A byte-order mark settles the encoding, and after it `encoding`. A file that is neither UTF-8 nor
    UTF-16 is read in the likeliest Windows code page, with a warning.
    """
    known = next((page for mark, page in _MARKS if content.startswith(mark)), None)
    known = known or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known or _is_mostly_utf8(content):
            line = content[: error.start].count(b"\n") + 1
            raise InputError(
                f"{name}, line {line}: this is not valid {known or 'utf-8'} text; "
                "the file is damaged or mixes encodings, so save it again as UTF-8"
            ) from None
        text = _decode_code_page(content, name)
    except (LookupError, ValueError):
        raise InputError(
            f"{name}: '{encoding}' is not a known encoding; examples are utf-8, utf-16, cp1252 and cp1251"
        ) from None
    if "\0" in text:
        raise _not_text(name)
    # Programs of the DOS era end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def without_fence(text: str) -> str:
    """Text pasted from a chat or a wiki, with the lines of ``` round it left empty."""
    opening = re.match(r"(\s*)```\w* *(?=\n)", text)
    return opening[1] + text[opening.end() :].rstrip().removesuffix("```") if opening else text


def _not_text(name: str) -> InputError:
    return InputError(f"{name}: this is not a text file, or it is damaged")


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) < max(2, len(sample) / 20) or min(even, odd) > max(even, odd) / 10:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - invalid >= invalid


def _decode_code_page(content: bytes, name: str) -> str:
    if b"\0" in content:
        raise _not_text(name)
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 40, 0) if first else 0
    words = [
        w for w in re.findall(rb"[A-Za-z\x80-\xff]+", content[start:][:_SAMPLE_BYTES]) if not w.isascii()
    ]
    for page in _likely_pages(words[:500]):
        try:
            text = content.decode(page)
        except UnicodeDecodeError:
            continue
        example = max(words[:5], key=len).decode(page, "replace")[:30]
        warn(
            f"{name} is not UTF-8, and was read as {page}, which gives '{example}'. If that is wrong, "
            f"save it as UTF-8; a table's encoding can also be named: {settle('encoding', page)}"
        )
        return text
    raise InputError(
        f"{name}: its encoding is unknown. Save it as UTF-8; a table's encoding can also be named: "
        + settle("encoding", "cp1251")
    )


def _likely_pages(words: list[bytes]) -> list[str]:
    """Code pages, likeliest first.

    A table has too few words for statistics on language, so the two commonest pages are tried first:
    accented letters stand among ASCII ones, while Cyrillic letters make whole words.
    """
    sample = b" ".join(words)
    letters = re.findall(r"\w+", sample.replace(b"\xd7", b" ").decode("cp1251", "replace"))
    in_whole_words = sum(len(word) for word in letters if re.fullmatch("[А-я]+", word) and word != "Ш")
    is_cyrillic = 2 * in_whole_words > sum(byte >= 0xC0 for byte in sample)
    usual = ["cp1251", "cp1252"] if is_cyrillic else ["cp1252", "cp1251"]
    oddities = _ODD_SIGNS[usual[0]].findall(sample.decode(usual[0], "replace"))
    if 10 * len(oddities) <= sum(byte > 127 for byte in sample):
        return usual
    from charset_normalizer import from_bytes

    return [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)] + usual
