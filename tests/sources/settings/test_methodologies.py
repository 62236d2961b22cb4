import csv

import pytest

from regwacc.data import DATA
from support.commands import regwacc
from support.made_up import RATES, checks, inputs, run

SHIPPED = ["au-necg-2002", "au-officer-2002", "nz-guidelines", "nz-im-2010", "nz-im-2014", "nz-lally-2003"]


def test_the_shipped_methodologies_are_listed():
    listed = regwacc("methodologies", "--format", "json").rows
    assert [row["name"] for row in listed if not row["n_unconfirmed"]] == SHIPPED and len(listed) == 14


def test_a_resolved_methodology_shows_the_source_of_each_value(space):
    space.write("base.toml", 'extends = "nz-im-2014"\n[beta]\nwindow_years = 3\n')
    space.write("mine.toml", 'extends = "base.toml"\nleverage_pct = 42\n[citations]\nleverage_pct = "Our submission"\n')
    settings = {
        row["setting"]: (row["value"], row["source"])
        for row in space("methodologies", "mine.toml", "--format", "json").rows
    }
    assert settings["leverage_pct"] == (42, "mine: Our submission")
    assert settings["beta.window_years"] == (3, "base")
    assert settings["services.gpb.asset_beta"] == (0.44, "nz-im-2010: IM Table 6.4")
    assert settings["beta.min_coverage"] == (0.6, "regwacc's default")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'extends = "nz-im-2010"\n[beta]\nwindow_yaers = 3\n',
            "mine.toml, beta.window_yaers: there is no such setting here. Is it window_years",
        ),
        ('extends = "nz-im-2010"\nleverage_pct = 0.44\n', "write it in per cent, as 44"),
        ('extends = "nz-im-2010"\nname = "nz-im-2010"\n', "a name of its own"),
        ('extends = "nz-im-2010"\nterms = [10]\n', "main_term 5 is not in terms"),
        ('extends = "mine.toml"\n', "extends itself"),
        ("leverage_pct = 44\n", "currency: this setting is needed"),
        ("leverage_pct = \n", "line 1"),
    ],
)
def test_a_faulty_file_names_the_setting_and_the_cure(space, text, message):
    space.write("mine.toml", text)
    assert message in space("methodologies", "mine.toml", status=1).err


@pytest.mark.slow
def test_several_run_side_by_side_and_a_rerun_of_one_leaves_the_others(space):
    space.write("regwacc.toml", f"methodologies = {SHIPPED[2:]}\n")
    space.load("rates.csv", RATES + "2015-09-01,risk_free_pct,3,3.5,Made up\n")
    space.refresh("2015-09-01")
    space.refresh("2015-09-01", "-m", "nz-im-2010")
    assert space.column("SELECT methodology FROM wacc WHERE is_main ORDER BY ALL") == SHIPPED[2:]


def test_the_ims_79_comparators_are_shipped():
    shipped, printed = (
        list(csv.DictReader((DATA / name).read_text("utf-8").splitlines()))
        for name in ("comparators.csv", "published/im2010_comparators.csv")
    )
    assert [firm["im_name"] for firm in shipped] == [firm["name"] for firm in printed] and len(shipped) == 79
    listed = [firm for firm in shipped if firm["symbol"]]
    assert len({firm["symbol"] for firm in listed}) == len(listed)
    assert all(firm["index_symbol"] and bool(firm["sec_cik"]) == (firm["country"] == "US") for firm in listed)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("wacc_se_pct=0.0101", "write it in per cent"),
        ("market_risk_premium_se_pct=0.015", "write it in per cent"),
        ("issuance.cost_pct=0.002", "write it in per cent"),
        ("issuance.cost_pct=20", "write it in per cent"),
        ("inflation_pct=0.02", "write it in per cent"),
        ("market_risk_premium_pct=70", "at most 20"),
        ("services.edb.asset_beta=35", "a number of at most 3"),
        ("services.ebd.asset_beta=0.4", "if you mean edb"),
        ("services.EDB.asset_beta=0.4", "if you mean edb"),
        ("tamrp=7", "Is it market_risk_premium_pct"),
        ("name=nz-im-2010", "a name of its own"),
    ],
)
def test_a_slip_in_a_setting_is_refused(setting, message):
    assert message in regwacc("methodologies", "nz-im-2010", "--set", setting, status=1).err


@pytest.mark.slow
def test_percentiles_without_a_standard_error_carry_a_warning():
    assert "methodology_standard_error" in checks(run(inputs(), "services.water.asset_beta=0.4"), "warning")
    for name in SHIPPED:
        assert "methodology_standard_error" not in checks(run(inputs(), name=name))
