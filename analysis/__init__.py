"""Read haemodynamic recordings and analyse them."""
