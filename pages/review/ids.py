"""What the parts of the Review page share."""

# The revision in the lanes. All else follows it, so that after an edit the lanes are drawn first.
DRAWN = "drawn"
SIDE = "side"  # which panel is on show beside the plots
