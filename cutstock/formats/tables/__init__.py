"""Cut lists in rows and columns: CSV, TSV, XLSX and pasted cells."""
