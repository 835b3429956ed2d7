"""Branch, price and cut over the relaxed day: the methods `rounds` and `shifts`."""
