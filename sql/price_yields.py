"""Keeping the stored yields of bond prices in step with the prices and the register."""

from ..model.bond_maths import price_yields
from ..model.frames import conform
from .database import Connection
from .frames import column, insert, select

_PRICES = """
    SELECT date, bond_id, clean_price, if(clean_price IS NULL, dirty_price, NULL) AS dirty_price,
        coalesce(terms, '') AS terms
    FROM bond_prices LEFT JOIN (
        SELECT bond_id,
            row(currency, maturity_date, issue_date, coupons_per_year, coupon_pct, day_count, settlement_days)::VARCHAR
                AS terms
        FROM bonds
    ) USING (bond_id)
"""
_SAME = """
    price.date = solved.date AND price.bond_id = solved.bond_id AND price.terms = solved.terms
    AND price.dirty_price IS NOT DISTINCT FROM solved.dirty_price
    AND coalesce(price.dirty_price, price.clean_price) = coalesce(solved.dirty_price, solved.clean_price)
"""


def solve_prices(connection: Connection) -> None:
    """Drop each yield whose price or bond has changed, and solve each price that has none."""
    if not column(connection, "SELECT count(*) FROM store.bond_prices")[0]:
        return
    connection.execute(f"CREATE OR REPLACE TEMP TABLE price AS {_PRICES}")
    connection.execute(f"DELETE FROM store.bond_price_yields solved WHERE NOT EXISTS (FROM price WHERE {_SAME})")
    unsolved = select(connection, f"FROM price ANTI JOIN store.bond_price_yields solved ON {_SAME}")
    connection.execute("DROP TABLE price")
    insert(connection, "bond_price_yields", price_yields(unsolved, conform("bonds", select(connection, "FROM bonds"))))
