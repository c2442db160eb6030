"""The plant as a whole: block diagrams and availability simulation."""
