"""Python objects as input: lists, NumPy arrays, and the series and frames of pandas and Polars.

pandas and Polars are never imported here. A program that has one of their objects has loaded them.
"""
