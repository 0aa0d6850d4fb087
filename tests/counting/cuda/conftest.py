import os

import pytest
from gpu_shim.stand_in import Machine

from gpuwalks.counting.cuda import cards
from gpuwalks.counting.cuda.gpu import open_card

SANITIZED = "GPUWALKS_TEST_SANITIZED" in os.environ
FLAGS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O1") if SANITIZED else ()


@pytest.fixture(params=["stand-in", pytest.param("card", marks=pytest.mark.gpu)])
def card(request):
    """GPU 0: the stand-in everywhere, and a real card where there is one. No test sees its self-check."""
    if request.param == "stand-in":
        with Machine(flags=FLAGS).installed():
            yield open_card(0)
    elif cards.any_present():
        yield open_card(0)
    else:
        pytest.skip("no CUDA card")
