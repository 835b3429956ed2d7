"""Pricing: the rounds and shifts of least reduced cost, found by labelling."""
