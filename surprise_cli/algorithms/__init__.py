"""Arrays in, arrays out: the methods, free of files, tables and the command line."""
