"""Published and textbook values for block diagrams."""

import math

import pytest

from tests.support import CONFIGS, run_study


def test_five_of_six_fans(tmp_path):
    found = run_study(CONFIGS / "geothermal-interval.yaml", tmp_path, "diagram").results["diagram"]
    assert found["times_h"] == [50 * 24, 365 * 24]
    assert found["reliability"]["cooling-tower"] == pytest.approx([0.98892467, 0.2641214], abs=5e-9)
    for row in found["targets"]:
        fan = math.exp(-(((row["time_h"] / 24 - 14.39004) / 636.54088) ** 1.23236))
        assert fan**6 + 6 * fan**5 * (1 - fan) == pytest.approx(row["reliability"], abs=1e-10)
        assert (row["critical"], row["equipment"]) == ("cell", ["fan", "structure"])


def test_the_bridge(tmp_path):
    study = f"""
        defaults: {{life: {{model: exponential, mean: {-1 / math.log(0.9)} h}}}}
        equipment: {{a: {{}}, b: {{}}, c: {{}}, d: {{}}, e: {{}}}}
        diagram:
          times: [1 h]
          blocks:
            bridge:
              network: [[in, a], [in, b], [a, c], [b, c], [a, d], [b, e], [c, d], [c, e],
                        [d, out], [e, out]]
    """
    found = run_study(study, tmp_path, "diagram").results["diagram"]
    assert found["reliability"]["bridge"] == pytest.approx([0.97848], abs=1e-12)
    assert found["mttf_h"] == pytest.approx(49 / 60 / -math.log(0.9), rel=1e-9)
    cuts = {"".join(sorted(e["id"] for e in c["events"])) for c in found["cut_sets"]["likeliest"]}
    assert cuts == {"ab", "de", "ace", "bcd"}
