"""The view `revisions`, which is written from the kinds of input so that it covers every column of each."""

from ..model.kinds import PLAIN_KINDS, Kind

_IN_FORCE = "(FROM store.{} SEMI JOIN store.active_loads USING (load_id))"
# Every row of every load in force, for the kinds that have no view store.named_KIND.
_ROWS = {
    "curve_yields": _IN_FORCE.format("curve_yields"),
    "judgements": _IN_FORCE.format("judgements"),
    # Only a symbol that is in several loads has scales, and only it can have been revised.
    "prices": "(FROM store.prices SEMI JOIN store.price_scales USING (load_id, symbol))",
}
_SUBJECTS = {
    "ratings": "issuer || coalesce(' (' || agency || ')', '')",
    "curve_yields": (  # a stored view, and older clients cannot read one that has if()
        "printf('%s %gy', curve, term_years) || CASE WHEN is_month_average THEN ' (month average)' ELSE '' END"
    ),
    "issuer_spreads": "printf('%s %gy', issuer, term_years)",
    "judgements": "concat_ws(' ', parameter, subject, 'to ' || last_as_at, '(' || methodology || ')')",
}


def _cell(kind: Kind, column: str) -> str:
    """A column's value, and whether the row's file gave one. A price file revises only the prices that it has."""
    is_given = "true"
    if column in kind.lasting:
        is_given = f"coalesce(lacks, '') NOT LIKE '%{column}%'"
    elif kind.name == "prices":
        is_given = f"{column} IS NOT NULL"
    return f"{{column_name: '{column}', value: {column}::VARCHAR, is_given: {is_given}}}"


def _cells(kind: Kind) -> str:
    return f"""
        SELECT '{kind.name}' AS kind, {_SUBJECTS.get(kind.name, kind.key[0])} AS subject,
            {kind.date_column or "NULL::DATE"} AS date, load_id, source_row,
            unnest([{", ".join(_cell(kind, column) for column in kind.values)}], recursive := true)
        FROM {_ROWS.get(kind.name, f"store.named_{kind.name}")}
    """


def revisions_sql() -> str:
    return f"""
        CREATE OR REPLACE VIEW revisions AS
        SELECT kind, subject, date, column_name, lag(value) OVER earlier AS old_value, value AS new_value, load_id,
            lag(load_id) OVER earlier AS old_load_id
        FROM ({" UNION ALL ".join(map(_cells, PLAIN_KINDS))}) WHERE is_given
        WINDOW earlier AS (PARTITION BY kind, lower(subject), date, column_name ORDER BY load_id, source_row)
        QUALIFY old_load_id < load_id AND old_value IS DISTINCT FROM new_value
    """
