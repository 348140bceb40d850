import pytest

from reliopt import InputError
from reliopt.inputs import decode_text
from tests.inputs.heard import heard


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_warning_and_loses_its_mark_and_carriage_returns(encoding):
    content = 'title = "Ротор"\r\nx = 1\r\n'.encode(encoding)
    assert heard(decode_text, content, "s.toml") == ('title = "Ротор"\nx = 1\n', "")


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "узел;наработка\nРотор;5\nСтатор;7\n"),
        ("cp1251", "part,time (ч)\n6205,5\n"),
        ("cp1251", "part;price\nШХ15;5\n6205А;7\n"),
        ("cp1251", "part;price\nПОДШИПНИК №1;5\n"),
        ("cp1251", "part;load (кН);power (кВт)\n6205;5;7\n"),
        ("cp1252", "Größe;Preis (€)\nWälzlager;5\n"),
        ("cp1252", "pièce,durée\nroulement à billes,5\n"),
        ("cp1252", "part,temperature (°C),gap (µm),size\nØ25,5,1,25×52\n"),
        ("cp1252", "part;price\nA;1\u00a0234,5\n"),
        ("cp1250", "część;cena\nłożysko kulkowe;5\nwał napędowy;7\n"),
        ("cp866", "узел;наработка\nРотор;5\n"),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, text):
    decoded, warning = heard(decode_text, text.encode(encoding), "t.csv")
    assert decoded == text
    assert f'encoding = "{encoding}"' in warning
    assert f"--encoding {encoding}" in warning


def test_a_named_encoding_is_used_without_a_warning():
    assert heard(decode_text, "ротор".encode("koi8-r"), "t.csv", "koi8-r") == ("ротор", "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Ротор\nСтатор\n".encode() + b"caf\xe9", "line 3: this is not valid utf-8"),
        ("abc".encode("utf-16")[:-1], "not valid utf-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_what_is_not_text_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        decode_text(content, "t.csv")
