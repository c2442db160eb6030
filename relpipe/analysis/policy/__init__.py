"""Each item's costs and interval, the evidence for it, and the plant's plan."""
