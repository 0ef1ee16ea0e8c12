"""Readers of gene orders and annotations, and the way from their genes to symbols."""
