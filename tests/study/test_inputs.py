"""How the keys of a model become its inputs."""

import pytest

import reliopt

ECHO = '[models.m]\nuse = "kit.echo"\n'


def outputs(study, **design):
    return study.evaluate(**design).models["m"]


@pytest.mark.parametrize("length", ["2500", '"2.5 m"', '"=given"', '"=50 * 50"'])
def test_a_value_is_converted_to_the_unit_of_its_input(load, length):
    assert outputs(load(f'[constants]\ngiven = "250 cm"\n{ECHO}length = {length}'))[
        "length"
    ] == pytest.approx(2500)


def test_a_year_is_8760_hours(load):
    study = load(ECHO + 'rows = [{ name = "a", load = 1, repair = "2 yr" }]')
    assert outputs(study)["mean_life"] == pytest.approx(17520)


def test_a_column_with_a_unit_is_converted_but_arithmetic_on_it_warns(load, write):
    write("part,Span (m)\na,2\n", "parts.csv")
    start = f'[variables]\np = {{ catalogue = "parts.csv" }}\n[metrics]\nspan = "p.span"\n{ECHO}'
    for formula in ("p.span", "span"):
        assert outputs(load(f'{start}length = "={formula}"'))["length"] == 2000
    with pytest.warns(reliopt.RelioptWarning, match="p.span is in m, and mm is needed here"):
        load(f'{start}length = "=2 * p.span"')


def test_an_output_is_converted_for_the_input_that_it_feeds(load):
    with pytest.raises(reliopt.InputError, match="'mm' cannot be converted to kN"):
        load(ECHO + 'rows = [{ name = "a", load = "=first.length" }]\n[models.first]\nuse = "kit.echo"')


def test_a_datasheet_has_formulas_and_curves_of_its_own(load, write):
    write('size = "=2 * x"\nlife = "=exponential(1 / x)"\nloss = "=x * speed**2"', "sheets/a.toml")
    study = load(f'[variables]\nx = {{ min = 1, max = 9 }}\n{ECHO}sheet = "sheets/a.toml"')
    seen = outputs(study, x=3)
    assert (seen["size"], seen["mean_life"], seen["loss"]) == pytest.approx((6, 3, 300))


def test_a_path_in_a_catalogue_starts_from_that_catalogue(load, write):
    write("part,sheet\nsmall,a.toml\nlarge,more/b.toml\n", "data/parts.csv")
    write("size = 1", "data/a.toml")
    write('size = "=2 * n"', "data/more/b.toml")
    write("size = 99", "a.toml")
    study = load("""
        [variables]
        p = { catalogue = "data/parts.csv" }
        n = { min = 1, max = 2, step = 1 }
        [models.m]
        use = "kit.echo"
        sheet = "=p.sheet if n > 1 else 'a.toml'"
    """)
    assert [outputs(study, p=p, n=n)["size"] for p, n in [("small", 2), ("large", 2), ("large", 1)]] == [
        1,
        4,
        99,
    ]
    assert set(study.source.files) == {
        "study.toml",
        "a.toml",
        "data/parts.csv",
        "data/a.toml",
        "data/more/b.toml",
    }


def test_every_file_that_a_formula_can_pick_is_checked_at_once(load, write):
    write("size = 1", "a.toml")
    write("size = -1", "b.toml")
    text = f'[variables]\nf = {{ choices = ["a.toml", "%s"] }}\n{ECHO}sheet = "=f"'
    with pytest.raises(reliopt.InputError, match=r"gone\.toml: no such file"):
        load(text % "gone.toml")
    with pytest.raises(reliopt.InputError, match=r"b\.toml, line 1: size: found -1"):
        load(text % "b.toml")


def test_a_table_file_gives_rows_in_which_only_lives_are_formulas(load, write):
    write(
        " Name ;Load (N);life;repair;count\n"
        '=1+1;1500,5;exponential(1/x);2,5;\nb;500;"=fixed(7)";fixed(1);2\n',
        "rows.csv",
    )
    seen = outputs(load(f'[variables]\nx = {{ min = 1, max = 9 }}\n{ECHO}rows = "rows.csv"'), x=4)
    assert seen["by_name"] == pytest.approx({"=1+1": 1.5005, "b": 0.5})
    assert (seen["load"], seen["mean_life"]) == pytest.approx((2.5005, 4 + 2.5 + 7 + 1))


def test_a_catalogue_cell_is_a_life_only_where_one_is_taken(load, write):
    write('part,life\na,"weibull(scale, 1)"\nb,=fixed(5)\n', "parts.csv")
    study = load("""
        [constants]
        scale = 100
        [variables]
        p = { catalogue = "parts.csv" }
        [models.m]
        use = "kit.echo"
        life = "=p.life"
        [metrics]
        mean = "mttf(p.life)"
        typed = "p.life"
    """)
    assert study.evaluate(p="a").metrics == {"mean": pytest.approx(100), "typed": "weibull(scale, 1)"}
    assert outputs(study, p="b")["mean_life"] == 5


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("name,load,cuont\na,1,2\n", "unknown column 'cuont'; did you mean 'count'"),
        ("name,laod\na,1\n", "laod"),
        ("name,load\na,1\nb,heavy\n", "row 3"),
        ("name,load\na,1\nb,\n", "row 3: load: this is required"),
        ("name,load,count\na,1,1.5\n", "row 2: count: found 1.5"),
        ("name,load,life\na,1,weibul(1)\n", "row 2: life: unknown function 'weibul'"),
        ("name,load,life (yr)\na,1,fixed(1)\n", "lives are in hours"),
    ],
)
def test_a_bad_table_names_its_row_or_column(load, write, rows, message):
    write(rows, "rows.csv")
    with pytest.raises(reliopt.InputError) as caught:
        load(ECHO + 'rows = "rows.csv"')
    assert "rows.csv" in str(caught.value)
    assert message in str(caught.value)


def test_a_study_saved_on_windows_loads(tmp_path):
    text = 'title = "Насос"\r\n[metrics]\r\ny = """sum(1,\r\n 2)"""\r\n'
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        study = reliopt.load_study(tmp_path)
        assert (study.title, study.evaluate().metrics) == ("Насос", {"y": 3})


def test_an_input_from_another_model_is_not_taken_for_a_missing_one(load):
    bearing = '[models.b]\nuse = "motor.bearing"\nrating = 50\nspeed = 1000\nload = "=m.size"\n'
    assert load(ECHO + bearing + '[metrics]\nb10 = "b_life(b, 0.1)"').evaluate().metrics[
        "b10"
    ] == pytest.approx(50**3 * 1e6 / 60000)
