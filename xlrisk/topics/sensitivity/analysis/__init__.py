"""From a banking system to its capital and liquidity under each shock."""
