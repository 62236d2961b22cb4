import pytest

from regwacc.model.names import Spelling, alike_names, same_names


@pytest.mark.parametrize(
    ("kind", "one", "other", "is_same"),
    [
        ("issuer", "Vector", "VECTOR  Limited", True),
        ("issuer", "Vector Ltd.", "The Vector Limited", True),
        ("issuer", "Telefonica SA", "Telefónica, S.A.", True),
        ("issuer", "E.ON", "EON SE", True),
        ("issuer", "Rio Tinto Ltd", "Rio Tinto plc", False),
        ("issuer", "Network A", "Network B", False),
        ("bond", "NZGB-2029-04", "nzgb 2029-04 Govt", True),
        ("bond", "XS123", "XS123@BVAL Corp", True),
        ("bond", "X 1 12", "X 11 2", False),
        ("symbol", "ED", "ed.us", True),
        ("symbol", "ED", "ED UN Equity", True),
        ("symbol", "NG.L", "NG/ LN", True),
        ("symbol", "BRK.B", "BRK-B", True),
        ("symbol", "BRK.A", "BRK.B", False),
        ("symbol", "APA", "APA.AX", False),
    ],
)
def test_names_are_joined_only_where_that_is_certain(kind, one, other, is_same):
    assert same_names(kind, [Spelling(one), Spelling(other)]) == ({other: one} if is_same else {})


def test_names_that_a_release_stored_apart_stay_apart_and_take_in_new_spellings():
    spellings = [Spelling("vector limited"), Spelling("Vector", True), Spelling("Vector Ltd", True)]
    assert same_names("issuer", spellings) == {"vector limited": "Vector"}


@pytest.mark.parametrize(
    ("one", "other", "is_alike"),
    [
        ("Contact", "Contact Energy", True),
        ("Powerco", "Powrco", True),
        ("AIAL", "Auckland International Airport Ltd", True),
        ("Enel", "Enel Finance International NV", True),
        ("Rio Tinto Ltd", "Rio Tinto plc", True),
        ("Eni", "Enel", False),
        ("Network A", "Network B", False),
        ("Network A", "Network A 2", False),
        ("Auckland Airport", "Auckland Council", False),
    ],
)
def test_names_that_may_be_one_are_found(one, other, is_alike):
    assert bool(list(alike_names([one, other]))) == is_alike


def test_a_long_register_is_not_compared_in_every_pair(monkeypatch):
    compared = []
    monkeypatch.setattr("regwacc.model.names._are_alike", lambda *pair: compared.append(pair))
    list(alike_names(["Simulated Gas", "Simulated Gas Works", *(f"Simulated firm {n}" for n in range(300))]))
    assert compared == [("Simulated Gas", "Simulated Gas Works")]
