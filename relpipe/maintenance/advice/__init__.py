"""The policy of least expected cost, over all the models that a history leaves open."""
