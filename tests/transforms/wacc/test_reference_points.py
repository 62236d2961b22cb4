from datetime import date

import pandas as pd
import pytest
from pytest import approx

from regwacc import api
from support.made_up import checks, curve, inputs, judgement, one, rows, run

SEPTEMBER = date(2010, 9, 1)
RATES = [judgement("risk_free_pct", 5, 4.64, SEPTEMBER), judgement("debt_premium_pct", 5, 2, SEPTEMBER)]
POINTS = "point_group,name,month,post_tax_pct,low_pct,high_pct,source\n"
POINTS += "broker,<b>Made-up</b> $x$,2010-08,6.9,6.5,7.2,A note\n"


def recomputed(results):
    return {point.name: point.post_tax_pct for point in rows(results, "reference_points", basis="recomputed")}


def test_the_ims_points_follow_from_its_rates():
    august = pd.bdate_range("2010-08-01", "2010-08-31")
    results = run(inputs(judgements=RATES, curve_yields=curve(10, 5.35, august)), as_at=SEPTEMBER)
    assert recomputed(results) == {
        "Government stock, 5 years": approx(3.248),
        "Government stock, 10 years": approx(3.745),
        "BBB+ bonds, 5 years": approx(4.648),
        "A firm of average risk": approx(8.926, abs=5e-4),
        "Classical CAPM mid-point": approx(6.8, abs=0.05),  # IM H13.61
        "Classical CAPM, percentile 75": approx(7.4, abs=0.05),
    }
    assert len(rows(results, "reference_points", basis="printed")) == 20
    brokers = one(results, "reference_points", name="Brokers for Vector")
    assert (brokers.month, brokers.low_pct, brokers.high_pct) == ("2010-09", 7.35, 8.5)


@pytest.mark.parametrize(("beta", "is_warned"), [(0.34, False), (0.7, True), (0, True)])
def test_only_the_recomputed_bounds_give_a_warning(beta, is_warned):
    settings = f"services.edb.asset_beta={beta}", "services.edb.asset_beta_se=0.01"
    results = run(inputs(judgements=RATES), *settings, as_at=SEPTEMBER)
    assert ("wacc_unreasonable" in checks(results, "warning")) == is_warned
    assert "Government stock, 10 years" not in recomputed(results)


@pytest.mark.slow
def test_a_methodologys_own_points_are_frozen_with_it_and_stay_text(space):
    space.api.load(pd.DataFrame(RATES))
    points = space.write("ours/points.csv", POINTS)
    method = space.write("ours/own.toml", 'extends = "nz-im-2010"\nreasonableness.points_file = "points.csv"')
    space.api.determine("d", SEPTEMBER, method)
    assert space.column("SELECT low_pct FROM reference_points WHERE basis = 'printed'") == [6.5]
    points.write_text(POINTS.replace("2010-08", "August"))
    with pytest.raises(api.RegwaccError, match='points.csv, row 2, column "month"'):
        api.methodologies(method)
    space.api.verify("d", strict=True)
    page = space.api.report(space.root / "d.html", determination="d").read_text()
    assert "&lt;b&gt;Made-up&lt;/b&gt; $x$" in page and "The WACC beside other post-tax returns" in page
