"""The experiment: its settings, their stored forms, and the pictures that follow from them."""
