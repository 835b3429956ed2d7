"""What the API returns, as objects, tables and text."""
