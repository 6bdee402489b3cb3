"""Investments whose years differ: what each year is like, and when to buy and sell."""
