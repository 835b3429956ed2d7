"""Days and plans as tables: workbooks, CSV files and DataFrames, all read as `Sheet`s."""
