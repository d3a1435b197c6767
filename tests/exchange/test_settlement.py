from hypothesis import given, settings
from hypothesis import strategies as st

from udpp.exchange.settlement import set_terms
from udpp.models import Policy


def test_the_price_is_the_midpoint_by_default():
    terms = set_terms({"buyer": 100_000, "seller": -40_000}, Policy())
    assert (terms.least_selling, terms.price, terms.greatest_buying) == (40_000, 70_000, 100_000)
    assert terms.payments == {"buyer": 70_000, "seller": -70_000}


def test_the_split_the_cap_and_the_fee():
    bounds = {"buyer": 100_000, "seller": -40_000}
    assert set_terms(bounds, Policy(seller_share=0.25)).price == 55_000
    assert set_terms(bounds, Policy(price_cap=500)).price == 50_000
    assert set_terms(bounds, Policy(price_cap=399)) is None
    assert set_terms(bounds, Policy(fee=100)).fees == {"buyer": 5000, "seller": 5000}
    assert set_terms(bounds, Policy(fee=600)) is None


@settings(max_examples=300)
@given(
    st.lists(st.integers(-5000, 9000), min_size=2, max_size=5),
    st.floats(0, 1),
    st.integers(0, 20),
    st.none() | st.integers(0, 60),
)
def test_no_party_loses_and_no_money_is_made(amounts, share, fee, cap):
    bounds = dict(zip("abcde", amounts, strict=False))
    terms = set_terms(bounds, Policy(seller_share=share, fee=fee, price_cap=cap))
    if terms is None:
        assert sum(amounts) <= 100 * fee + 100 or cap is not None
        return
    assert sum(terms.payments.values()) == 0 and sum(terms.fees.values()) == 100 * fee
    assert terms.least_selling <= terms.price <= terms.greatest_buying
    assert cap is None or terms.price <= 100 * cap
    assert all(terms.payments[name] + terms.fees[name] <= bound for name, bound in bounds.items())
