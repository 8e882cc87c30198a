"""Comparisons with published values, closed forms and peers. The tests run them, and so does `make validation`."""
