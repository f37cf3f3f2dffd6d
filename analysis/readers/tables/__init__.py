"""Tables as people save them, whether they come as text, a sheet, Parquet or MATLAB vectors."""
