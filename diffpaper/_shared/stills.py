"""How Jupyter's server knows a panel among the outputs of a notebook."""

# The text of every panel holds these words. Saved notebooks hold them too, so they must never change.
PANEL_MARK = "a diffpaper panel"
