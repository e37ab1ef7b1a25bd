"""Views, functions and example queries, as .sql files."""
