import json

import pytest


@pytest.fixture
def fit(cli, write):
    def fit(content, *options):
        return cli("fit", write(content, "r.csv").name, *options)

    return fit


@pytest.fixture
def groups(fit):
    def groups(content, *options):
        result = fit(content, "--json", *options)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)["groups"]

    return groups


@pytest.fixture
def weibull(fit):
    """The command's JSON for the Weibull life alone. It must have no doubts about the reading."""

    def weibull(content, *options):
        result = fit(content, "--json", "--distribution", "weibull", *options)
        assert result.exit_code == 0, result.stderr
        assert "r.csv" not in result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)

    return weibull
