"""Figures and tables from data frames of runs."""
