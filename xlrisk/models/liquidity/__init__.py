"""Basel's liquidity coverage, the cash-flow test and fire sales.

See docs/methods/liquidity.md and docs/methods/cash-flow.md.
"""
