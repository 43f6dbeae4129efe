"""The neural networks and their weights. The `training` folder makes the weights."""
