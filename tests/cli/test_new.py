import pytest

from reliopt.cli._new import examples


def test_the_starting_study_runs_and_has_a_trade_off(cli):
    assert cli("new", "study", "mine").exit_code == 0
    result = cli("run", "mine", "--no-report")
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.count("CP-") > 3


def test_an_example_is_copied_whole(cli, tmp_path):
    assert cli("new", "study", "mine", "--from", "hydraulic").exit_code == 0
    for original in examples()["hydraulic"].glob("*.*"):
        assert (tmp_path / "mine" / original.name).read_bytes() == original.read_bytes()
    assert "did you mean 'hydraulic'" in cli("new", "study", "other", "--from", "hydrolic").stderr


def test_nothing_is_overwritten(cli, write, tmp_path):
    mine = write("my own", "mine/pumps.csv")
    assert cli("new", "study", "mine").exit_code == 2
    assert [path.name for path in mine.parent.iterdir()] == ["pumps.csv"]
    assert mine.read_text(encoding="utf-8") == "my own"


@pytest.mark.parametrize("name", ["motor", "json", "reliopt", "3d", "class", "a$b"])
def test_a_plugin_name_that_cannot_work_is_refused(cli, tmp_path, name):
    assert cli("new", "plugin", name).exit_code == 2
    assert not (tmp_path / name).exists()
