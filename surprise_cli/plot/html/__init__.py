"""The report: one HTML file that opens offline, with charts to explore and findings in words.

`exhibits` and `completing` gather the tables of each series, and `sections` turns them into what
the page shows. `packing` thins the curves to fit the file, and `page` writes it. The scripts are
in `assets/`.
"""
