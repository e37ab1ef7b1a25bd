"""The tables, their queries, the connection and the embedded server."""
