"""From transcribed speech to a model. `pipeline` runs the recipes in the packages below it."""
