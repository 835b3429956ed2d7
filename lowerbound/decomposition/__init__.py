"""Branch, price and cut on a relaxed day: columns are rounds, or whole shifts."""
