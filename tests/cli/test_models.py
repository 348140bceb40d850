"""Finding a model by a word."""

import pytest

import reliopt


@pytest.mark.parametrize("word", ["BWR", "bwr", "ВБР", "вбр", "failure-free  operation"])
def test_a_word_of_a_description_lists_the_models_that_have_it(cli, word):
    result = cli("models", word)
    assert result.exit_code == 0
    assert "spurgear.reliability" in result.stdout
    assert "lcc.renewal" not in result.stdout
    assert "Inputs" not in result.stdout


def test_the_listing_has_the_papers_word_for_reliability(cli):
    assert all(word in cli("models").stdout for word in ("BWR", "ВБР"))


def test_a_word_matches_from_its_start_and_in_names_too():
    assert {"motor.bearing", "gearbox.bearings"} <= set(reliopt.models("bearing"))
    assert list(reliopt.models("price_curve")) == ["lcc.price_curve"]
    with pytest.raises(reliopt.InputError, match="unknown model 'earing'"):
        reliopt.models("earing")


def test_a_plugins_name_gives_its_own_models_alone():
    assert set(reliopt.models("motor")) == {"motor.bearing", "motor.winding"}
