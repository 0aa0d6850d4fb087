"""The CPU and CUDA kernels under AddressSanitizer and UndefinedBehaviorSanitizer."""

import os
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from mixed_models import finite_model
from symmetric_models import symmetric_model
from walks import PRIME, ROOT, forced_plan, random_model

from gpuwalks import count, simd
from gpuwalks.counting.planning.plan import make_plan

pytestmark = [pytest.mark.long, pytest.mark.skipif(sys.platform != "linux", reason="uses GCC's sanitizer libraries")]
FLAGS = ["-std=c++17", "-O1", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-pthread"]
WALKER = ["walker.cpp", "fill.cpp", "zones.cpp", "mirror.cpp", "snapshot.cpp", "planes.cpp", "base_extension.cpp"]


@pytest.mark.parametrize(
    "variant",
    [
        pytest.param(["simd_portable.cpp"], marks=pytest.mark.thorough),
        ["simd_portable.cpp", "-DVECTOR_BYTES=64", "-Wno-psabi"],
        pytest.param(["simd_avx2.cpp", "-mavx2"], marks=pytest.mark.thorough),
        ["simd_avx512.cpp", "-mavx512f", "-mavx512bw"],
    ],
    ids=["portable", "portable-at-512-bits", "avx2", "avx512"],
)
def test_cpu_kernels(tmp_path, variant):
    name = variant[0].removeprefix("simd_").removesuffix(".cpp")
    if name not in simd.SUPPORTED:
        pytest.skip(f"this CPU has no {name}")
    if "-DVECTOR_BYTES=64" in variant and "avx512" in simd.SUPPORTED:
        pytest.skip("this CPU runs the real thing")
    sources = [ROOT / "tests" / "helpers" / "kernel_driver.cpp", *WALKER, "order_basis.cpp", *variant]
    build = ["g++", *FLAGS, "-I.", f"-DVARIANT=simd_{name}", *sources, "-o", tmp_path / "driver"]
    subprocess.run(build, cwd=ROOT / "kernels" / "cpu", check=True)
    lines, expected = [], []
    for seed in range(400):
        if seed % 20 == 7 and seed < 300:
            model, terms = symmetric_model(seed)
        elif seed < 300:
            model = random_model(seed, (4, 5) if seed % 10 == 9 else (1, 2, 3, 3))
            terms = random.Random(seed).randint(1, {1: 200, 2: 70, 3: 22, 4: 8, 5: 6}[model.dimension])
        else:
            terms = 20 if seed % 5 else 8
            model = finite_model(seed, terms, (1, 2, 2) if seed % 5 else (3,)).model()
            model = model if model.length else replace(model, every=1)  # only tallies skip terms in the kernels
        plan = make_plan(model, terms) if seed % 3 == 0 else forced_plan(model, terms, seed)
        packed, modulus = plan.packed.tolist(), (PRIME, 32749)[seed % 2]
        lines.append(
            " ".join(
                map(str, [modulus, 1 + seed % 3, int(plan.mirrored), len(packed), *packed, *plan.factors(modulus)])
            )
        )
        expected.append(" ".join(map(str, count(model, terms, modulus=modulus, device="numpy"))))
    done = subprocess.run([tmp_path / "driver"], input="\n".join(lines), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert [line.strip() for line in done.stdout.splitlines()] == expected


def test_cuda_kernels():
    libraries = [
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    settings = {"LD_PRELOAD": " ".join(libraries), "ASAN_OPTIONS": "detect_leaks=0", "GPUWALKS_TEST_SANITIZED": "1"}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-s",
        "tests/counting/cuda",
        "-m",
        "not gpu",
        "-k",
        "random or many",
    ]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
