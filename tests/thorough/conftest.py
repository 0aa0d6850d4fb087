import json

import pytest
from commands import output

import gpuwalks


@pytest.fixture(scope="session", params=["--dim 2", "--dim 3 --max-steps 5"])
def survey(request, tmp_path_factory):
    """The results of one of the paper's two studies."""
    db = tmp_path_factory.mktemp("survey") / "survey.db"
    output("survey", *request.param.split(), "--db", db, timeout=3600)
    return [
        gpuwalks.Result.from_dict(entry) for entry in json.loads(output("report", db, "--format", "json"))["sequences"]
    ]
