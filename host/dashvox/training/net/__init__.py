"""The recipes of the network. Only these need PyTorch."""
