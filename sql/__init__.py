"""The DuckDB warehouse: migrations, views, macros and the code that reads and writes them."""
