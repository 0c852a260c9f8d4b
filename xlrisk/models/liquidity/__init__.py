"""Basel's liquidity coverage, the cash-flow test and fire sales. See docs/liquidity.md and docs/cash-flow.md."""
