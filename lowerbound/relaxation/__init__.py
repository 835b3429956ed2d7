"""The relaxed day that branch and price works on. Every plan has a counterpart there."""
